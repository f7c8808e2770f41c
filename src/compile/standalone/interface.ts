// What an exported module offers to its host. The C and the WebAssembly both follow this one list.
import { UniqueNames } from "../../vm/program/names.ts";
import { instrumentName, type Program } from "../../vm/program/program.ts";
import type { Type } from "../ir/ir.ts";

export interface EntryPoint {
  readonly doc: string;
  readonly parameters: Readonly<Record<string, Type>>;
  readonly result?: Type;
  /** The lifted function, which takes the stage before the parameters. */
  readonly routine: string;
}

/** Beside `init` and `render`. */
export const ENTRY_POINTS: Readonly<Record<string, EntryPoint>> = {
  ended: {
    doc: "Whether the score has played to its end. An endless or looping piece never has.",
    parameters: {},
    result: "int",
    routine: "hasEnded",
  },
  loop: { doc: "Repeats the score, or stops doing so.", parameters: { is_on: "int" }, routine: "hostLoop" },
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
  release_control: {
    doc: "Lets a control wander again.",
    parameters: { control: "int" },
    routine: "hostReleaseControl",
  },
  cue: {
    doc: "Starts a cue. Returns 0 if there is no such cue, or too many are under way.",
    parameters: { cue: "int" },
    result: "int",
    routine: "hostCue",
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

/** The number of each instrument, control and cue under a name such as `CONTROL_TENSION`, and the count of each kind. */
export function numbersOf(program: Program): Map<string, number> {
  const kinds = {
    INSTRUMENT: program.instruments.map((_, index) => instrumentName(program, index)),
    CONTROL: program.controls.map(({ name }) => name),
    CUE: program.cues.map(({ name }) => name),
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
