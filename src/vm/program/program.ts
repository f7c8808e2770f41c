import type { Unit } from "../../units/kit/define.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import type { UnitDefinition } from "../definitions/definition.ts";

/** A piece as the machine runs it: what a `.ibc` file holds. */
export interface Program {
  /** Beats a minute, to a hundredth. */
  readonly bpm: number;
  readonly rowsPerBeat: number;
  /** All chance comes from it. */
  readonly seed: number;
  readonly instruments: readonly Instrument[];
  readonly opcodes: Uint8Array;
  readonly operands: Uint8Array;
  /** The lists that operands refer to by index. */
  readonly tables: readonly (readonly number[])[];
  /** The units that it defines with `.unit`. */
  readonly units?: readonly UnitDefinition[];
  readonly score: Score;
  /** The share of each two rows that the first takes. */
  readonly swing?: number;
  /** In place of `bpm`. The first point is at row 0, the tempo runs straight from each to the next, and then it holds. */
  readonly tempo?: readonly TempoPoint[];
  /** The first is at row 0, and each starts a bar. Without any, a bar has four beats. */
  readonly meters?: readonly MeterChange[];
  /** In the order of the song. Each lasts until the next, and one that is played again has its name again. */
  readonly sections?: readonly SongSection[];
  readonly controls: readonly Control[];
  readonly cues: readonly Cue[];
  readonly bank?: Bank;
  readonly names?: Names;
  /** @internal Units in TypeScript that the registry lacks. Tests bring random ones; bytecode cannot hold them. */
  readonly records?: readonly Unit[];
}

export interface TempoPoint {
  /** It need not be whole. Two points at one place make a step. */
  readonly row: number;
  readonly bpm: number;
}

export interface MeterChange {
  readonly row: number;
  readonly rowsPerBar: number;
}

/** Its name is never stripped. */
export interface SongSection {
  readonly name: string;
  readonly row: number;
}

/** What a cue or a host's request can wait for. Their order is stored in bytecode. */
export const BOUNDARIES = ["row", "beat", "bar", "section"] as const;

export type Boundary = (typeof BOUNDARIES)[number];

/** The sound that grains are taken from: a program to render at load, or the path of a WAV file. */
export type Bank = { readonly program: Program } | { readonly file: string };

export interface Instrument {
  readonly voices: number;
  /** One of `MODE`. */
  readonly mode: number;
}

/** A value from 0 to 1 that the host can set. Its name is never stripped. */
export interface Control {
  readonly name: string;
  /** In ten-thousandths. */
  readonly initial: number;
  /** How long it takes to reach a value that is set. */
  readonly smoothingFrames: number;
  /** How long it takes to each value that it picks by itself; 0 if it does not wander. */
  readonly wanderFrames: number;
}

export const CONTROL_DIVISOR = 10_000;

/** Things that happen when the host asks for them by name. */
export interface Cue {
  readonly name: string;
  /** It starts at the next of these, and not at once. */
  readonly on?: Boundary;
  /** The number of a section, to which the song jumps as the cue starts. */
  readonly goTo?: number;
  readonly actions: readonly CueAction[];
}

/** Each starts `after` frames after the cue, and takes `frames`: a note is held so long, and a control is on its way. */
export type CueAction = { readonly after: number; readonly frames: number } & (
  | { readonly kind: "play"; readonly instrument: number; readonly note: number; readonly velocity: number }
  | { readonly kind: "set"; readonly control: number; readonly value: number }
);

/** Of any time in a control or a cue: more than 13 hours. */
export const FRAMES_RANGE = { min: 0, max: 2 ** 31 - 1 };

export interface Score {
  /** 0 if there is no score. */
  readonly rows: number;
  readonly patterns: readonly Pattern[];
  readonly tracks: readonly Track[];
}

export interface Pattern {
  /** One for each row: `RELEASE`, `HOLD` or a note. */
  readonly cells: readonly number[];
  /** One for each row, from 0 to 128. Absent if every note has full velocity. */
  readonly velocities?: readonly number[];
}

export interface Track {
  /** Voices are numbered through the instruments, from 0. */
  readonly firstVoice: number;
  readonly voices: number;
  readonly order: readonly PatternUse[];
}

export interface PatternUse {
  readonly pattern: number;
  readonly transpose: number;
}

/** An empty string is a missing name. */
export interface Names {
  readonly title: string;
  readonly instruments: readonly string[];
  /** For each instrument, the label of each unit. */
  readonly labels: readonly (readonly string[])[];
  readonly patterns: readonly string[];
}

export const RELEASE = 0;
export const HOLD = 1;
export const LOWEST_NOTE = 2;
export const HIGHEST_NOTE = 255;

export const DEFAULT_BPM = 120;
export const DEFAULT_ROWS_PER_BEAT = 4;
export const DEFAULT_BEATS_PER_BAR = 4;
export const NO_SWING = 0.5;
export const BPM_RANGE = { min: 1, max: 10_000 };
export const ROWS_PER_BEAT_RANGE = { min: 1, max: 255 };
export const SWING_RANGE = { min: 0.1, max: 0.9 };
export const SEED_RANGE = { min: 0, max: 0xffffffff };
export const NO_SCORE: Score = { rows: 0, patterns: [], tracks: [] };
/** How much of an endless program is rendered, unless a length is given. */
export const ENDLESS_SECONDS = 60;

/** Whole frames in some beats, rounded down as Sointu does. */
export function framesInBeats(beats: number, bpm: number): number {
  // The margin keeps a quotient that is exactly whole from falling just short.
  return Math.floor((SAMPLE_RATE * 60 * beats) / bpm + 1e-7);
}

/** The length of every row, unless the program has swing or a tempo curve. */
export function ticksPerRow({ bpm, rowsPerBeat }: Program): number {
  return framesInBeats(1 / rowsPerBeat, bpm);
}

/** The number of each instrument's first voice, and then the count of all voices. */
export function firstVoices(instruments: readonly { voices: number }[]): number[] {
  const starts = [0];
  for (const { voices } of instruments) starts.push(starts[starts.length - 1] + voices);
  return starts;
}

type Named = "instrument" | "unit" | "pattern";

/** What stands for a missing name. The assembler stores none of these, so stripped bytecode stays stripped. */
export function placeholderName(kind: Named, index: number): string {
  return `${kind}${index + 1}`;
}

/** Without the placeholders; nothing if that leaves no name. */
export function storedNames({ title, instruments, labels, patterns }: Names): Names | undefined {
  const chosen = (kind: Named, names: readonly string[]): string[] =>
    names.map((name, index) => (name === placeholderName(kind, index) ? "" : name));
  const names = {
    title,
    instruments: chosen("instrument", instruments),
    labels: labels.map((unitLabels) => chosen("unit", unitLabels)),
    patterns: chosen("pattern", patterns),
  };
  return Object.values(names).flat(2).some(Boolean) ? names : undefined;
}

export function instrumentName(program: Program, index: number): string {
  return program.names?.instruments[index] || placeholderName("instrument", index);
}

/** Without their names, equal patterns cannot be told apart, so each is kept once. */
export function stripNames({ names: _, ...program }: Program): Program {
  const { score } = program;
  const patterns: Pattern[] = [];
  const numbersByCells = new Map<string, number>();
  const numbers = score.patterns.map((pattern) => {
    const key = `${pattern.cells} ${pattern.velocities}`;
    if (!numbersByCells.has(key)) numbersByCells.set(key, patterns.push(pattern) - 1);
    return numbersByCells.get(key) as number;
  });
  if (patterns.length === numbers.length) return program;
  const tracks = score.tracks.map((track) => ({
    ...track,
    order: track.order.map((use) => ({ ...use, pattern: numbers[use.pattern] })),
  }));
  return { ...program, score: { ...score, patterns, tracks } };
}

/** The rows of the longest track. */
export function rowsOf(tracks: readonly Track[], patterns: readonly Pattern[]): number {
  const lengthOf = ({ order }: Track): number =>
    order.reduce((sum, { pattern }) => sum + patterns[pattern].cells.length, 0);
  return tracks.reduce((longest, track) => Math.max(longest, lengthOf(track)), 0);
}
