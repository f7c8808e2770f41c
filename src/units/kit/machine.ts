// What a unit can see besides its own state: its voice and the machine.
import { array, type Cells, double, float, int, steady, type ValuesOf } from "./fields.ts";

export const SAMPLE_RATE = 44100;
export const BUS_COUNT = 8;
export const SYNC_INTERVAL_FRAMES = 256;
/** Controls move this often, so it is also the most that an engine renders in one call. */
export const BLOCK_FRAMES = 64;
/** A signal past this is on its way to infinity. */
export const RUNAWAY = 1e30;
export const BANK_GUARD = 2;
/** The machine numbers notes as Sointu does, an octave above MIDI's numbers. */
export const A4_NOTE = 81;

export const C4_NOTE = A4_NOTE - 9;

/** What a new note does: `poly` clears the voice, `mono` only retriggers, and `legato` not even that under a held note. */
export const MODE = { poly: 0, mono: 1, legato: 2 };

export const voiceFields = {
  /** What sounds: `pitch` plus `bend`. */
  note: steady(float),
  /** 1 from a trigger to its release. */
  gate: int,
  /** Counts the notes that have retriggered it, so that an envelope can tell when to start again. */
  strikes: int,
  /** The note that was played. */
  key: float,
  /** `key`, unless a glide is on its way there. */
  pitch: float,
  bend: float,
  /** From 0 to 1. */
  velocity: steady(float),
  /** The root of the scale in which an arpeggiator plays it. */
  root: steady(float),
  /** Its place among its instrument's voices, from 0. */
  index: steady(int),
  /** Scales what it writes to buses; mute and solo lower it. */
  fader: float,
  /** The same for the even and for the odd buses. They are 1 unless the host plays a sound effect. */
  leftGain: float,
  rightGain: float,
  /** The host's number for that sound effect while it is held, or 0; and the frame at which it is released. */
  handle: int,
  releaseAt: double,
  /** The most that it has written to a bus since the host last looked; `RUNAWAY` if it went wrong. */
  peak: double,
};

export interface Voice extends ValuesOf<typeof voiceFields> {
  readonly mode: number;
  /** How many voices its instrument has. */
  readonly count: number;
  /** All of its units' state that is not kept. */
  readonly states: Cells;
}

export const machineFields = {
  /** 0 and 1 are the master's left and right; 2 to 7 are three aux pairs. */
  buses: array(float, BUS_COUNT),
  /** Frames since the start, wrapping. */
  frame: int,
  /** What is left of the score's current row. A frame takes one tick. */
  ticksLeft: double,
  /** How many ticks the current row had at its start. */
  rowTicks: double,
  /** Where the current row ends, in rows from the start of the score. It goes on counting where there is no score. */
  rowEnd: double,
  rowsPerBeat: steady(double),
  /** The generator that every `noise` shares. */
  noise: int,
  seed: steady(int),
  bpm: steady(double),
  syncCount: int,
  /** The frames of the current block, interleaved. */
  output: array(float, 2 * BLOCK_FRAMES),
  outputCount: int,
};

export function controlFields(count: number) {
  return {
    /** Each from 0 to 1. */
    controls: steady(array(double, count)),
    /** Each control moves in a straight line to its goal, and has so many blocks left to get there. */
    controlGoals: array(double, count),
    controlBlocks: array(int, count),
    /** The blocks that it takes to each goal that it picks by itself; 0 if it does not wander. */
    wanderBlocks: array(int, count),
    wanderCounts: array(int, count),
  };
}

export interface Machine extends ValuesOf<typeof machineFields>, ValuesOf<ReturnType<typeof controlFields>> {
  /** The values that `sync` units have recorded since the host last took them. */
  readonly syncs: Cells;
  /** The 16-bit words of the user's gm.dls, from -1 to 1. */
  readonly samples: Cells;
  /** The program's bank, with its first `BANK_GUARD` frames again at the end. */
  readonly bank: Cells;
}

/** The place in the song, in rows from its start. It is the same however that place was reached. */
export function rowOf(machine: Machine): number {
  return machine.rowEnd - machine.ticksLeft / machine.rowTicks;
}

export function beatOf(machine: Machine): number {
  return rowOf(machine) / machine.rowsPerBeat;
}
