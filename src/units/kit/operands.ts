// Operands are the arguments that have a port.
import { CURVE, FULL, inRange } from "./routines.ts";
import { type Dimension, type Scale, scale, toDecibels } from "./scales.ts";

export interface Range {
  readonly min: number;
  readonly max: number;
  readonly curve: number;
  /** Without one, a bare number in assembly is the value itself. */
  readonly dimension?: Dimension;
  /** A bare number is the value itself, even with a dimension. */
  readonly isBareReal?: boolean;
  readonly choices?: Readonly<Record<string, number>>;
  /** The default, before it is rounded. */
  readonly initial: number;
}

/**
 * Its parameter is the stored value over `fullOf`, plus whatever was sent to its port.
 * `tick` gets that as it is, or, if there is a range, limited to 0 to 1 and spread over the range.
 */
export interface Operand<Settings = unknown> {
  readonly default: number;
  readonly scale?: Scale | readonly Scale[] | ((settings: Settings) => readonly Scale[]);
  readonly range?: Range;
  /** Without a range: the most that may be stored, all of which real units then reach. */
  readonly largest?: number;
  /** Two bytes, for 256 times the resolution. */
  readonly wide?: boolean;
  /** For an amount that can be written in the units of its target: the exact setting that holds what one byte cannot. */
  readonly refinedBy?: string;
  /** For a rate that can be written as a note value: the setting that then holds its period, in beats. */
  readonly syncedBy?: string;
  /** See `added`. */
  readonly isAdded?: boolean;
  readonly doc: string;
}

export function fullOf({ wide }: Pick<Operand, "wide">): number {
  return wide ? FULL * 0x100 : FULL;
}

export function widthOf({ wide }: Pick<Operand, "wide">): number {
  return wide ? 2 : 1;
}

export function largestStored({ range, wide, largest = 0xff }: Operand): number {
  if (!range) return largest;
  return range.curve === CURVE.whole ? range.max - range.min : fullOf({ wide });
}

/** What `tick` gets for a parameter. */
export function tickValue({ range }: Operand, parameter: number): number {
  return range ? inRange(parameter, range.min, range.max, range.curve) : parameter;
}

function storedDefault({ min, max, curve, initial }: Range, full: number): number {
  if (curve === CURVE.whole) return initial - min;
  if (curve === CURVE.exponential) return Math.round((full * Math.log(initial / min)) / Math.log(max / min));
  const share = (initial - min) / (max - min);
  return Math.round(full * (curve === CURVE.cubic ? Math.cbrt(share) : share));
}

export function ranged(range: Range, doc: string): Operand {
  const scales = range.dimension ? [scale(range.dimension, (value) => value)] : [];
  return { default: storedDefault(range, FULL), scale: scales, range, doc };
}

export function wide(operand: Operand): Operand {
  return { ...operand, wide: true, default: storedDefault(operand.range as Range, fullOf({ wide: true })) };
}

export function linear(
  dimension: Dimension | undefined,
  min: number,
  max: number,
  initial: number,
  doc: string,
): Operand {
  return ranged({ min, max, curve: CURVE.linear, dimension, initial }, doc);
}

/** Finest near `min`. */
export function cubic(dimension: Dimension, min: number, max: number, initial: number, doc: string): Operand {
  return ranged({ min, max, curve: CURVE.cubic, dimension, initial }, doc);
}

export function exponential(dimension: Dimension, min: number, max: number, initial: number, doc: string): Operand {
  return ranged({ min, max, curve: CURVE.exponential, dimension, initial }, doc);
}

/** A whole number, with at most 128 steps. */
export function count(min: number, max: number, initial: number, doc: string, choices?: Range["choices"]): Operand {
  return ranged({ min, max, curve: CURVE.whole, choices, initial }, doc);
}

export function portion(initial: number, doc: string): Operand {
  return linear("ratio", 0, 1, initial, doc);
}

export function level(initial: number, doc: string): Operand {
  return { ...portion(initial, doc), scale: [scale("ratio", (value) => value), scale("decibels", toDecibels)] };
}

/** A signal of 1 moves it by 128 semitones, like the `transpose` of `oscillator`. */
export function transposition(initial: number, doc: string): Operand {
  return wide(linear("semitones", -64, 64, initial, doc));
}

export function audioHertz(initial: number, doc: string): Operand {
  return wide(exponential("hertz", 10, 20480, initial, doc));
}

export function slowHertz(initial: number, doc: string): Operand {
  return wide(exponential("hertz", 0.001, 100, initial, doc));
}
