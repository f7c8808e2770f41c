// How an operand's value reads in real units. The assembler inverts a scale by search, so each is monotonic.
import { bipolar, rate } from "./curves.ts";
import { SAMPLE_RATE } from "./machine.ts";

/** Their order is stored in bytecode. */
export const DIMENSIONS = ["seconds", "hertz", "decibels", "semitones", "ratio", "note"] as const;

export type Dimension = (typeof DIMENSIONS)[number];

export interface Scale {
  readonly dimension: Dimension;
  /** From the value as `tick` gets it. */
  toReal(value: number): number;
}

export function scale(dimension: Dimension, toReal: (value: number) => number): Scale {
  return { dimension, toReal };
}

export function toDecibels(factor: number): number {
  return 20 * Math.log10(factor);
}

export const share: Scale = scale("ratio", (value) => value);
export const signedShare: Scale = scale("ratio", bipolar);
export const amplitude: readonly Scale[] = [scale("decibels", toDecibels), share];
export const inverseAmplitude: Scale = scale("decibels", (value) => -toDecibels(value));
export const wideDecibels: Scale = scale("decibels", (value) => 40 * bipolar(value));
/** How long a step of `rate` takes to cover the range from 0 to 1. */
export const rateSeconds: Scale = scale("seconds", (value) => 1 / (rate(value) * SAMPLE_RATE));
export const frameSeconds: Scale = scale("seconds", (frames) => frames / SAMPLE_RATE);
