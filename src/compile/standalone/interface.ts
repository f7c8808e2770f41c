// What an exported module offers to its host. The C and the WebAssembly both follow this one list.
import { ENTRY_FIELD, ENTRY_KIND } from "../../vm/machine/journal.ts";
import { ON } from "../../vm/machine/routines/clock.ts";
import { LOOP } from "../../vm/machine/routines/transport.ts";
import { UniqueNames } from "../../vm/program/names.ts";
import { instrumentName, type Program } from "../../vm/program/program.ts";
import type { Type } from "../ir/ir.ts";

export interface EntryPoint {
  readonly doc: string;
  readonly parameters: Readonly<Record<string, Type>>;
  readonly result?: Type;
  /** The lifted function, which takes the stage before the parameters. */
  readonly routine: string;
  /** Whether what waits must be looked at again after it. */
  readonly canMakeDue?: boolean;
}

/** Beside `init` and `render`. */
export const ENTRY_POINTS: Readonly<Record<string, EntryPoint>> = {
  ended: {
    doc: "Whether the score has played to its end. An endless or looping piece never has.",
    parameters: {},
    result: "int",
    routine: "hasEnded",
  },
  loop: {
    doc: "Repeats the score, or stops doing so.",
    parameters: { is_on: "int" },
    routine: "hostLoop",
    canMakeDue: true,
  },
  seek: {
    doc: "Goes to the start of a row, and starts the notes that would be held there.",
    parameters: { row: "int" },
    routine: "hostSeek",
    canMakeDue: true,
  },
  go_to: {
    doc: "Jumps to a section at an ON_ boundary, in place of any jump that is waiting. The last argument is a LOOP_ constant.",
    parameters: { section: "int", on: "int", loop: "int" },
    routine: "hostGoTo",
    canMakeDue: true,
  },
  set_control: {
    doc: "Moves a control to a value from 0 to 1 over its smoothing time, and stops it wandering.",
    parameters: { control: "int", value: "float" },
    routine: "hostSetControl",
  },
  move_control: {
    doc: "The same, over a time of your own, which may be 0.",
    parameters: { control: "int", value: "float", seconds: "float" },
    routine: "hostMoveControl",
  },
  set_control_on: {
    doc: "As set_control, at an ON_ boundary. Returns 0 if there is no such control, or too many requests are under way.",
    parameters: { control: "int", value: "float", on: "int" },
    result: "int",
    routine: "hostSetControlOn",
    canMakeDue: true,
  },
  release_control: {
    doc: "Lets a control wander again.",
    parameters: { control: "int" },
    routine: "hostReleaseControl",
  },
  cue: {
    doc: "Starts a cue, at its own boundary if it has one. Returns 0 if there is no such cue, or too many requests are under way.",
    parameters: { cue: "int" },
    result: "int",
    routine: "hostCue",
    canMakeDue: true,
  },
  cue_on: {
    doc: "The same, at an ON_ boundary of your own.",
    parameters: { cue: "int", on: "int" },
    result: "int",
    routine: "hostCueOn",
    canMakeDue: true,
  },
  note_on: {
    doc: "Plays a MIDI note at a velocity from 0 to 1. If all voices are busy, the oldest is stolen.",
    parameters: { instrument: "int", note: "float", velocity: "float" },
    routine: "hostNoteOn",
  },
  note_off: {
    doc: "Releases a note, or all of the instrument's if the note is negative.",
    parameters: { instrument: "int", note: "float" },
    routine: "hostNoteOff",
  },
  play_note: {
    doc: "Plays a sound effect, with a pan from -1 to 1, and returns its handle. Negative seconds hold it until stop_note.",
    parameters: { instrument: "int", note: "float", velocity: "float", seconds: "float", pan: "float", gain: "float" },
    result: "int",
    routine: "hostPlayNote",
  },
  stop_note: { doc: "Releases that note and no other.", parameters: { handle: "int" }, routine: "hostStopNote" },
  bend: {
    doc: "Bends all of an instrument's voices.",
    parameters: { instrument: "int", semitones: "float" },
    routine: "hostBend",
  },
  sync: {
    doc: "The last value of a sync unit, counted through all voices.",
    parameters: { index: "int" },
    result: "float",
    routine: "hostSync",
  },
  frame: { doc: "How many frames have been rendered.", parameters: {}, result: "float", routine: "hostFrame" },
  row: {
    doc: "The row of the next frame, from 0. It goes on counting where there is no score.",
    parameters: {},
    result: "float",
    routine: "rowNow",
  },
  bar: { doc: "Its bar, from 0.", parameters: {}, result: "float", routine: "barNow" },
  beat: {
    doc: "Its beat in that bar, from 0 and with a fraction.",
    parameters: {},
    result: "float",
    routine: "beatInBar",
  },
  section: { doc: "Its section, or -1.", parameters: {}, result: "int", routine: "sectionNow" },
  next_event: {
    doc: "Takes the oldest beat, section or note that has been rendered. Returns its EVENT_ kind, or 0 if none is left.",
    parameters: {},
    result: "int",
    routine: "hostNextEvent",
  },
  event_field: {
    doc: "A FIELD_ of the event that was taken last.",
    parameters: { field: "int" },
    result: "float",
    routine: "hostEventField",
  },
};

const LONGEST_IDENTIFIER = 40;

/** ASCII letters, digits and underscores, which are safe in any language. It may start with a digit. */
export function toIdentifier(name: string): string {
  return name
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .replace(/\W+/g, "_")
    .slice(0, LONGEST_IDENTIFIER);
}

/** The number of each instrument, control, cue and section under a name such as `CONTROL_TENSION`, and the count of each kind. */
export function numbersOf(program: Program): Map<string, number> {
  const kinds = {
    INSTRUMENT: program.instruments.map((_, index) => instrumentName(program, index)),
    CONTROL: program.controls.map(({ name }) => name),
    CUE: program.cues.map(({ name }) => name),
    SECTION: program.sections?.map(({ name }) => name) ?? [],
  };
  const unique = new UniqueNames();
  return new Map(
    Object.entries(kinds).flatMap(([kind, names]): [string, number][] => [
      [`${kind}S`, names.length],
      ...names.map((name, index): [string, number] => [
        unique.take(`${kind}_${toIdentifier(name).toUpperCase()}`),
        index,
      ]),
    ]),
  );
}

/** Those, and the numbers that are the same for every program, such as `ON_BAR`. */
export function constantsOf(program: Program): [string, number][] {
  const fixed = Object.entries({ ON, LOOP, EVENT: ENTRY_KIND, FIELD: ENTRY_FIELD }).flatMap(([kind, members]) =>
    Object.entries(members).map(([name, number]): [string, number] => [`${kind}_${name.toUpperCase()}`, number]),
  );
  return [...numbersOf(program), ...fixed];
}
