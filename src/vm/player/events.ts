// What the host asks for, as plain data: made and checked on one side, and carried out at its frame on the other.
import { A4_NOTE, SAMPLE_RATE } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import { InputError } from "../errors.ts";
import { parseNote } from "../program/names.ts";
import { CONTROL_DIVISOR, FRAMES_RANGE, instrumentName, type Program } from "../program/program.ts";

/** Their order is stored in snapshots. Those up to `wander` name a control, and the others an instrument. */
export const EVENT_KINDS = ["control", "wander", "noteOn", "noteOff", "allOff", "bend", "mute", "solo"] as const;

export interface HostEvent {
  readonly kind: (typeof EVENT_KINDS)[number];
  /** The frame at which `delay` starts to count; absent for now. */
  readonly at?: number;
  readonly delay: number;
  readonly subject: number;
  /** A control's value, a note, semitones or a switch. */
  readonly value: number;
  /** The frames that a control takes, or a velocity. */
  readonly detail: number;
}

export function namesControl({ kind }: HostEvent): boolean {
  return kind === "control" || kind === "wander";
}

export interface Timing {
  /** The frame, counted from the player's start, at which it happens. Without it, or if that is past, at once. */
  readonly at?: number;
}

/** A name, or a number from 0. */
export type Named = string | number;

const MIDI_OFFSET = A4_NOTE - 69;

export function toMidiNote(note: number): number {
  return note - MIDI_OFFSET;
}

export function numberIn(kind: string, names: readonly string[], wanted: Named): number {
  const index = typeof wanted === "number" ? wanted : names.indexOf(wanted);
  if (names[index] !== undefined) return index;
  const known = names.length ? `the ${kind}s are: ${names.join(", ")}` : `the program has no ${kind}s`;
  throw new InputError(`there is no ${kind} \`${wanted}\`; ${known}`);
}

export function within(subject: string, value: number, min: number, max: number): number {
  if (typeof value === "number" && value >= min && value <= max) return value;
  throw new InputError(`${subject} must be a number from ${min} to ${max}, not ${value}`);
}

/** The ways to steer a piece, shared by `Player` and by the web's handle on one. */
export abstract class Conductor {
  abstract get program(): Program;
  /** @internal */
  protected abstract schedule(event: HostEvent): void;

  /** Moves a control in a straight line, over its smoothing time or over `seconds`, and stops it wandering. */
  setControl(control: Named, value: number, { at, seconds }: Timing & { readonly seconds?: number } = {}): void {
    const subject = this.controlNumber(control);
    const longest = Math.floor(FRAMES_RANGE.max / SAMPLE_RATE);
    const frames =
      seconds === undefined
        ? this.program.controls[subject].smoothingFrames
        : SAMPLE_RATE * within("the seconds", seconds, 0, longest);
    // A game's distances and speeds overshoot, and that should not stop it.
    const limited = Math.min(Math.max(within("a control's value", value, -Infinity, Infinity), 0), 1);
    this.send("control", subject, limited, Math.round(frames), at);
  }

  /** Lets a control that has `wander` move by itself again. */
  releaseControl(control: Named, { at }: Timing = {}): void {
    this.send("wander", this.controlNumber(control), 0, 0, at);
  }

  cue(cue: Named, { at }: Timing = {}): void {
    const { cues } = this.program;
    for (const action of cues[
      numberIn(
        "cue",
        cues.map(({ name }) => name),
        cue,
      )
    ].actions) {
      const { after, frames } = action;
      if (action.kind === "set") {
        this.send("control", action.control, action.value / CONTROL_DIVISOR, frames, at, after);
      } else {
        this.send("noteOn", action.instrument, action.note, action.velocity / FULL, at, after);
        this.send("noteOff", action.instrument, action.note, 0, at, after + frames);
      }
    }
  }

  /** A note is a MIDI number, or a name such as "C#4". */
  noteOn(instrument: Named, note: Named, { at, velocity = 1 }: Timing & { readonly velocity?: number } = {}): void {
    this.send("noteOn", this.instrumentNumber(instrument), machineNote(note), within("a velocity", velocity, 0, 1), at);
  }

  /** Without a note, it releases all of the instrument's. */
  noteOff(instrument: Named, note?: Named, { at }: Timing = {}): void {
    const subject = this.instrumentNumber(instrument);
    if (note === undefined) this.send("allOff", subject, 0, 0, at);
    else this.send("noteOff", subject, machineNote(note), 0, at);
  }

  bend(instrument: Named, semitones: number, { at }: Timing = {}): void {
    this.send("bend", this.instrumentNumber(instrument), within("a bend", semitones, -128, 128), 0, at);
  }

  mute(instrument: Named, isMuted = true, { at }: Timing = {}): void {
    this.send("mute", this.instrumentNumber(instrument), Number(isMuted), 0, at);
  }

  /** While any instrument is soloed, only those that are, and the effects, are heard. */
  solo(instrument: Named, isSoloed = true, { at }: Timing = {}): void {
    this.send("solo", this.instrumentNumber(instrument), Number(isSoloed), 0, at);
  }

  get instrumentNames(): string[] {
    return this.program.instruments.map((_, index) => instrumentName(this.program, index));
  }

  get controlNames(): string[] {
    return this.program.controls.map(({ name }) => name);
  }

  protected controlNumber(control: Named): number {
    return numberIn("control", this.controlNames, control);
  }

  protected instrumentNumber(instrument: Named): number {
    return numberIn("instrument", this.instrumentNames, instrument);
  }

  /** A row of the score; `past` also allows the one after the last. */
  protected rowNumber(row: number, past = 0): number {
    if (!this.program.score.rows) throw new InputError("this program has no score, so it has no rows");
    return Math.floor(within("a row", row, 0, this.program.score.rows - 1 + past));
  }

  protected loopRows(start: number, end: number): { start: number; end: number } {
    const rows = { start: this.rowNumber(start), end: this.rowNumber(end, 1) };
    if (rows.end > rows.start) return rows;
    throw new InputError(`a loop must end after it starts, and ${end} is not after ${start}`);
  }

  private send(kind: HostEvent["kind"], subject: number, value: number, detail: number, at?: number, delay = 0): void {
    const frame = at === undefined ? undefined : Math.round(within("a frame", at, 0, Number.MAX_SAFE_INTEGER));
    this.schedule({ kind, at: frame, delay, subject, value, detail });
  }
}

function machineNote(note: Named): number {
  if (typeof note === "number") return within("a note", note, 0, 127) + MIDI_OFFSET;
  const parsed = parseNote(note);
  if (parsed === undefined) throw new InputError(`\`${note}\` is not a note; write it like C4, F#2 or Eb5`);
  return parsed;
}
