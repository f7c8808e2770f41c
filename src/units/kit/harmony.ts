// The incremental scales, and the one quantiser.
import { A4_NOTE, SAMPLE_RATE } from "./machine.ts";
import { log2, semitonesToRatio } from "./math.ts";
import { count } from "./operands.ts";
import { list } from "./settings.ts";

const SCALES = { off: 0, prime: 1, fifth: 2, minor: 3, minor7: 4, minor9: 5, minor11: 6, minor13: 7 };

export function scaleOperand(initial: keyof typeof SCALES) {
  return count(0, 12, SCALES[initial], "How many of `tones` are in the scale.", SCALES);
}

export const tones = list({
  item: { min: 0, max: 11 },
  minLength: 1,
  maxLength: 12,
  default: [0, 7, 3, 10, 2, 5, 9],
  doc: "Semitones above the root, in the order in which the scale gains them.",
});

export interface Harmony {
  readonly scale: number;
  readonly tones: readonly number[];
}

/** Far enough that no pitch is outside it. */
export const ANY_PITCH = 1000;

/** The nearest tone of the scale on C to a pitch in semitones, keeping from `low` to `high` if any tone is there. */
export function quantisePitch({ scale, tones }: Harmony, pitch: number, low: number, high: number): number {
  let nearest = pitch;
  let leastCost = 2 * ANY_PITCH;
  for (let index = 0; index < tones.length; index++) {
    let candidate = tones[index] + 12 * Math.floor((pitch - tones[index]) / 12 + 0.5);
    if (candidate > high) candidate -= 12;
    if (candidate < low) candidate += 12;
    const cost = Math.abs(candidate - pitch) + (candidate > high ? ANY_PITCH : 0);
    if (index < scale && cost < leastCost) {
      nearest = candidate;
      leastCost = cost;
    }
  }
  return nearest;
}

export function noteToHertz(note: number): number {
  return 440 * semitonesToRatio(note - A4_NOTE);
}

export function hertzToNote(hertz: number): number {
  return A4_NOTE + 12 * log2(hertz / 440);
}

/** Cycles a frame. */
export function noteToStep(note: number): number {
  return noteToHertz(note) * (1 / SAMPLE_RATE);
}

/** The number of the C of an octave, moved by some semitones. */
export function noteOf(octave: number, semitone: number): number {
  return 12 * (octave + 2) + semitone;
}
