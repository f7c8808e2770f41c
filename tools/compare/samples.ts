// Compares a render with a reference, sample by sample. Audio here is interleaved stereo at 44,100 Hz.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { decodeAudio } from "../../src/node/conformance/audio.ts";

export type Audio = Float32Array | Float64Array;

export interface Verdict {
  readonly ok: boolean;
  /** What was measured. */
  readonly text: string;
}

export interface Allowance {
  /** A sample that is further off than this is a miss. */
  readonly tolerance: number;
  readonly misses: number;
  /** Forgives a sample that is right but a frame early or late, as the edge of a pulse may be. */
  readonly mayShift?: boolean;
}

/** For two renders that need only sound alike. */
const LOOSE: Allowance = { tolerance: 0.01, misses: 200, mayShift: true };

/** Reads a WAV file or raw 32-bit floats, either of which may be gzipped. */
export function readAudio(path: string): Audio {
  const stored = readFileSync(path);
  return decodeAudio(path.endsWith(".gz") ? gunzipSync(stored) : stored);
}

export function wrongLength(audio: Audio, frames: number): Verdict | undefined {
  return audio.length === 2 * frames ? undefined : { ok: false, text: `${audio.length / 2} frames, not ${frames}` };
}

function countMisses(actual: Audio, expected: Audio, tolerance: number, mayShift = false): number {
  const isNear = (index: number, shift: number): boolean =>
    Math.abs(actual[index + shift] - expected[index]) <= tolerance;
  let count = 0;
  for (let index = 0; index < expected.length; index++) {
    if (!isNear(index, 0) && !(mayShift && (isNear(index, -2) || isNear(index, 2)))) count++;
  }
  return count;
}

export function compareSamples(actual: Audio, expected: Audio, { tolerance, misses, mayShift } = LOOSE): Verdict {
  const count = countMisses(actual, expected, tolerance, mayShift);
  const text = `${count} samples are off by more than ${tolerance}, and ${misses} may be`;
  return wrongLength(actual, expected.length / 2) ?? { ok: count <= misses, text };
}
