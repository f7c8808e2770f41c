// The names that users choose, and the names of notes.
import { A4_NOTE } from "../../units/kit/machine.ts";

// Chevrotain cannot take Unicode classes, so these are the ranges that hold the world's letters.
const LETTER = "A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u1fff\\u3040-\\ud7ff";

export const NAME_PATTERN = new RegExp(`[${LETTER}][${LETTER}0-9#]*`);
const NOT_IN_A_NAME = new RegExp(`[^${LETTER}0-9#]+`, "g");

/** The nearest thing to `text` that is a name; empty if nothing of it can be kept. */
export function toName(text: string): string {
  if (NAME_PATTERN.exec(text)?.[0] === text) return text;
  const name = text.replace(NOT_IN_A_NAME, "_").replace(/^_+|(?<!_)_+$/g, "");
  return /^[0-9#]/.test(name) ? `_${name}` : name;
}

/** Hands out names, numbering those that repeat. */
export class UniqueNames {
  private readonly nextSuffix = new Map<string, number>();

  take(wanted: string): string {
    let name = wanted;
    for (let suffix = this.nextSuffix.get(wanted) ?? 2; this.nextSuffix.has(name); suffix++) {
      name = `${wanted}_${suffix}`;
      this.nextSuffix.set(wanted, suffix + 1);
    }
    this.nextSuffix.set(name, 2);
    return name;
  }
}

const PITCH_NAMES = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const C0_NOTE = A4_NOTE - 57;

export function parseNote(name: string): number | undefined {
  const [, letter, accidental, octave] = /^([a-g])([#b]?)(\d\d?)$/i.exec(name) ?? [];
  if (!letter) return undefined;
  const shift = accidental === "#" ? 1 : accidental ? -1 : 0;
  return C0_NOTE + 12 * Number(octave) + PITCH_NAMES.indexOf(letter.toUpperCase()) + shift;
}

/** Notes below C0 have only their numbers. */
export function noteName(note: number): string {
  if (note < C0_NOTE) return String(note);
  return `${PITCH_NAMES[(note - C0_NOTE) % 12]}${Math.floor((note - C0_NOTE) / 12)}`;
}
