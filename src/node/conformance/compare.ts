// Where an output first departs from the expected one, and by how much.
import { plural } from "../../vm/errors.ts";

export interface Difference {
  readonly message: string;
  /** The first that differs, from 0. */
  readonly frame?: number;
  readonly channel?: "left" | "right";
  readonly expected?: number;
  /** NaN and infinity are text, here and below, because JSON has no such numbers. */
  readonly actual?: number | string;
  readonly error?: number | string;
  readonly largestError?: number | string;
}

type Samples = ArrayLike<number>;

export function shown(value: number): number | string {
  return Number.isFinite(value) ? Number(value.toPrecision(6)) : String(value);
}

/** Over the length that both have. */
function errorsOf(actual: Samples, expected: Samples): number[] {
  const length = Math.min(actual.length, expected.length);
  return Array.from({ length }, (_, index) => Math.abs(actual[index] - expected[index]));
}

export function largestError(actual: Samples, expected: Samples): number {
  return errorsOf(actual, expected).reduce((a, b) => Math.max(a, b), 0);
}

function firstMiss(actual: Samples, expected: Samples, tolerance: number) {
  const errors = errorsOf(actual, expected);
  const index = errors.findIndex((error) => !(error <= tolerance));
  if (index < 0) return undefined;
  return {
    index,
    expected: Number(shown(expected[index])),
    actual: shown(actual[index]),
    error: shown(errors[index]),
    largestError: shown(largestError(actual, expected)),
  };
}

/** Both are interleaved stereo. */
export function compareAudio(actual: Samples, expected: Samples, tolerance: number): Difference | undefined {
  const miss = firstMiss(actual, expected, tolerance);
  const lengths = `the output has ${plural(actual.length / 2, "frame")}, and should have ${expected.length / 2}`;
  const isWhole = actual.length === expected.length;
  if (!miss) {
    return isWhole ? undefined : { message: lengths, frame: Math.min(actual.length, expected.length) >> 1 };
  }
  const { index, ...sizes } = miss;
  const [frame, channel] = [index >> 1, index % 2 ? "right" : "left"] as const;
  const message = `frame ${frame} is off by ${sizes.error} on the ${channel}${isWhole ? "" : `; ${lengths}`}`;
  return { message, frame, channel, ...sizes };
}

export function compareSyncs(actual: Samples, expected: Samples, tolerance: number): Difference | undefined {
  if (actual.length !== expected.length) {
    return { message: `it recorded ${plural(actual.length, "sync value")}, and should record ${expected.length}` };
  }
  const miss = firstMiss(actual, expected, tolerance);
  if (!miss) return undefined;
  const { index, ...sizes } = miss;
  return { message: `sync value ${index} is off by ${sizes.error}`, ...sizes };
}
