// The host's calls, which are checked here and become events.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { InputError } from "../errors.ts";
import { ON } from "../machine/routines/clock.ts";
import { MIDI_OFFSET } from "../machine/routines/notes.ts";
import { HANDLE_RANGE, LARGEST_GAIN } from "../machine/routines/sound-effects.ts";
import { LOOP } from "../machine/routines/transport.ts";
import { parseNote } from "../program/names.ts";
import {
  BOUNDARIES,
  type Boundary,
  FRAMES_RANGE,
  instrumentName,
  LOWEST_NOTE,
  type Program,
} from "../program/program.ts";
import { eventsOfCue, type HostEvent } from "./host-event.ts";
import { type AnnouncementKind, Listeners, type NoteEvent, type PositionEvent } from "./listeners.ts";

/** When a call takes effect. Without any of these, or if the moment is past, at once. */
export interface Timing {
  /** A frame, counted from the player's start. */
  readonly at?: number;
  /** In place of `at`, in seconds: from the player's start, or in a page on the clock of its AudioContext. */
  readonly time?: number;
  /** From that moment, it waits for the first frame of the next row, beat, bar or section. */
  readonly on?: Boundary;
}

export interface JumpOptions extends Timing {
  /** Whether the section repeats. Unless given, a loop that does not hold the section moves to it. */
  readonly loop?: boolean;
}

export interface NoteOptions extends Timing {
  /** How long it is held. Without it, until it is stopped. */
  readonly seconds?: number;
  readonly velocity?: number;
  /** From -1 for left to 1 for right. */
  readonly pan?: number;
  /** Scales all that its voice sends to the buses. */
  readonly gain?: number;
}

export interface NoteHandle {
  /** Releases this note and no other. If it has not started by then, it never does. */
  stop(timing?: Timing): void;
}

/** A name, or a number from 0. */
export type Named = string | number;

export const LONGEST_SECONDS = Math.floor(FRAMES_RANGE.max / SAMPLE_RATE);
const LATEST_TIME = Math.floor(Number.MAX_SAFE_INTEGER / SAMPLE_RATE);

/** In MIDI's numbers. The machine's notes go lower, and tools that number notes as it does use them. */
export const KEY_RANGE = { min: LOWEST_NOTE - MIDI_OFFSET, max: 127 };

export function toMidiNote(note: number): number {
  return note - MIDI_OFFSET;
}

export function fromMidiNote(note: number): number {
  return note + MIDI_OFFSET;
}

export function numberIn(kind: string, names: readonly string[], wanted: Named): number {
  const index = typeof wanted === "number" ? wanted : names.indexOf(wanted);
  if (names[index] !== undefined) return index;
  const known = names.length ? `the ${kind}s are: ${[...new Set(names)].join(", ")}` : `the program has no ${kind}s`;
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
  /** @internal These kinds now have listeners. */
  protected abstract listenFor(kinds: readonly AnnouncementKind[]): void;
  /** @internal */
  readonly listeners = new Listeners((kinds) => this.listenFor(kinds));
  /** @internal That of the latest sound effect. */
  protected lastHandle = 0;

  /** Moves a control in a straight line, over its smoothing time or over `seconds`, and stops it wandering. */
  setControl(control: Named, value: number, { seconds, ...timing }: Timing & { readonly seconds?: number } = {}): void {
    const subject = this.controlNumber(control);
    const frames = seconds === undefined ? this.program.controls[subject].smoothingFrames : framesIn(seconds);
    this.send("control", subject, limited("a control's value", value, 0, 1), frames, timing);
  }

  /** Lets a control that has `wander` move by itself again. */
  releaseControl(control: Named, { ...timing }: Timing = {}): void {
    this.send("wander", this.controlNumber(control), 0, 0, timing);
  }

  /** Unless `on` is given, it waits for the cue's own boundary, if that has one. */
  cue(cue: Named, { on, ...timing }: Timing = {}): void {
    const { cues } = this.program;
    const names = cues.map(({ name }) => name);
    const chosen = cues[numberIn("cue", names, cue)];
    const start = { ...timing, on: on ?? chosen.on };
    const when = this.whenOf(start);
    if (chosen.goTo !== undefined) this.goTo(chosen.goTo, start);
    for (const event of eventsOfCue(chosen)) this.schedule({ ...event, ...when });
  }

  /** Jumps to where the song first has this section. It takes the place of a jump that is still waiting. */
  goTo(section: Named, options: JumpOptions = {}): void {
    const loop = options.loop === undefined ? LOOP.keep : LOOP[options.loop ? "section" : "off"];
    this.send("jump", numberIn("section", this.sectionNames, section), loop, 0, options);
  }

  /** A note is a MIDI number, or a name such as "C#4". */
  noteOn(instrument: Named, note: Named, { velocity, ...timing }: Timing & { readonly velocity?: number } = {}): void {
    this.schedule(this.noteEvent(instrument, note, velocity, timing));
  }

  /** Without a note, it releases all of the instrument's. */
  noteOff(instrument: Named, note?: Named, { ...timing }: Timing = {}): void {
    const subject = this.instrumentNumber(instrument);
    if (note === undefined) this.send("allOff", subject, 0, 0, timing);
    else this.send("noteOff", subject, machineNote(note), 0, timing);
  }

  /** A sound effect: a note with a length, a pan and a gain of its own. */
  playNote(instrument: Named, note: Named, options: NoteOptions = {}): NoteHandle {
    const { seconds, velocity, pan = 0, gain = 1 } = options;
    const event = this.noteEvent(instrument, note, velocity, options);
    const effect = {
      handle: (this.lastHandle % HANDLE_RANGE.max) + 1,
      frames: seconds === undefined ? 0 : Math.max(framesIn(seconds), 1),
      pan: limited("a pan", pan, -1, 1),
      gain: limited("a gain", gain, 0, LARGEST_GAIN),
    };
    this.lastHandle = effect.handle;
    this.schedule({ ...event, effect });
    return { stop: (timing = {}) => this.send("stop", 0, effect.handle, 0, timing) };
  }

  bend(instrument: Named, semitones: number, { ...timing }: Timing = {}): void {
    this.send("bend", this.instrumentNumber(instrument), within("a bend", semitones, -128, 128), 0, timing);
  }

  mute(instrument: Named, isMuted = true, { ...timing }: Timing = {}): void {
    this.send("mute", this.instrumentNumber(instrument), Number(isMuted), 0, timing);
  }

  /** While any instrument is soloed, only those that are, and the effects, are heard. */
  solo(instrument: Named, isSoloed = true, { ...timing }: Timing = {}): void {
    this.send("solo", this.instrumentNumber(instrument), Number(isSoloed), 0, timing);
  }

  /** Calls `listener` for each beat, until the score ends. Like the next two, it returns how to stop that. */
  onBeat(listener: (event: PositionEvent) => void): () => void {
    return this.listeners.add("beat", listener);
  }

  onSection(listener: (event: PositionEvent) => void): () => void {
    return this.listeners.add("section", listener);
  }

  /** For each note that starts, whether the score, a cue, the host or an arpeggio plays it. */
  onNote(listener: (event: NoteEvent) => void): () => void {
    return this.listeners.add("note", listener);
  }

  /** In the order of the song, so one that is played again has its name again. */
  get sectionNames(): string[] {
    return this.program.sections?.map(({ name }) => name) ?? [];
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

  /** @internal */
  protected whenOf({ at, time, on }: Timing): Pick<HostEvent, "at" | "time" | "on"> {
    if (at !== undefined && time !== undefined) throw new InputError("give either `at` or `time`, not both");
    if (on !== undefined && !BOUNDARIES.includes(on)) {
      throw new InputError(`\`on\` must be one of ${BOUNDARIES.join(", ")}, not \`${on}\``);
    }
    return {
      at: at === undefined ? undefined : Math.round(within("a frame", at, 0, Number.MAX_SAFE_INTEGER)),
      time: time === undefined ? undefined : within("a time", time, 0, LATEST_TIME),
      on: on && ON[on],
    };
  }

  private noteEvent(instrument: Named, note: Named, velocity: number | undefined, timing: Timing): HostEvent {
    const [subject, value] = [this.instrumentNumber(instrument), machineNote(note)];
    const detail = within("a velocity", velocity === undefined ? 1 : velocity, 0, 1);
    return { kind: "noteOn", ...this.whenOf(timing), delay: 0, subject, value, detail };
  }

  private send(kind: HostEvent["kind"], subject: number, value: number, detail: number, timing: Timing): void {
    this.schedule({ kind, ...this.whenOf(timing), delay: 0, subject, value, detail });
  }
}

/** A game's distances and speeds overshoot, and that should not stop it. */
function limited(subject: string, value: number, min: number, max: number): number {
  return Math.min(Math.max(within(subject, value, -Infinity, Infinity), min), max);
}

function framesIn(seconds: number): number {
  return Math.round(SAMPLE_RATE * within("the seconds", seconds, 0, LONGEST_SECONDS));
}

function machineNote(note: Named): number {
  if (typeof note === "number") return within("a note", note, KEY_RANGE.min, KEY_RANGE.max) + MIDI_OFFSET;
  const parsed = parseNote(note);
  if (parsed === undefined) throw new InputError(`\`${note}\` is not a note; write it like C4, F#2 or Eb5`);
  return parsed;
}
