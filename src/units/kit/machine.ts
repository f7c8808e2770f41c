// What a unit can see besides its own state: its voice and the machine.
import { array, type Cells, double, float, int, steady, type ValuesOf } from "./fields.ts";

export const SAMPLE_RATE = 44100;
export const BUS_COUNT = 8;
export const SYNC_INTERVAL_FRAMES = 256;
/** The most frames that an engine renders in one call. */
export const BLOCK_FRAMES = 256;
/** The machine numbers notes as Sointu does, an octave above MIDI's numbers. */
export const A4_NOTE = 81;

export const voiceFields = {
  note: steady(float),
  /** 1 from a trigger to its release. */
  gate: int,
};

export type Voice = ValuesOf<typeof voiceFields>;

export const machineFields = {
  /** 0 and 1 are the master's left and right; 2 to 7 are three aux pairs. */
  buses: array(float, BUS_COUNT),
  /** Frames since the start, wrapping. */
  frame: int,
  /** What is left of the score's current row. A frame takes one tick. */
  ticksLeft: double,
  /** The generator that every `noise` shares. */
  noise: int,
  syncCount: int,
  /** The frames of the current block, interleaved. */
  output: array(float, 2 * BLOCK_FRAMES),
  outputCount: int,
};

export interface Machine extends ValuesOf<typeof machineFields> {
  /** The values that `sync` units have recorded since the host last took them. */
  readonly syncs: Cells;
  /** The 16-bit words of the user's gm.dls, from -1 to 1. */
  readonly samples: Cells;
}
