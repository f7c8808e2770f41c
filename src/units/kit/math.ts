// Elementary functions from plain arithmetic, so that every engine computes the same bits.
import { exponentOf, powerOfTwo } from "../../kernel/intrinsics.ts";

/** NaN becomes `low`, which `Math.min` and `Math.max` would let through. */
export function clamp(x: number, low: number, high: number): number {
  if (x > high) return high;
  if (x > low) return x;
  return low;
}

/** The sine of an angle in whole turns: a minimax polynomial over a quarter turn, within 1e-8. */
export function sinTurns(turns: number): number {
  const shifted = turns + 0.25;
  const x = 0.25 - Math.abs(shifted - Math.floor(shifted) - 0.5);
  const x2 = x * x;
  const tail = 81.60248511139 + x2 * (-76.58139641367 + x2 * 39.76161702507);
  return x * (6.283185280368 + x2 * (-41.34168072265 + x2 * tail));
}

/** Exact at whole exponents, and within 5e-11 of the value between them. */
export function exp2(exponent: number): number {
  const limited = clamp(exponent, -1000, 1000);
  const whole = Math.floor(limited + 0.5);
  const x = limited - whole;
  const x2 = x * x;
  const low = 0.6931471807045 + x * 0.2402265106656 + x2 * (0.0555041036599 + x * 0.009618038132001);
  const high = 0.001333393505637 + x * 0.000154667563331 + x2 * 0.00001519615635011;
  return (1 + x * (low + x2 * x2 * high)) * powerOfTwo(whole);
}

/** For positive numbers, within 2e-9: the series of atanh around the nearest power of two. */
export function log2(x: number): number {
  const whole = exponentOf(x * Math.SQRT2);
  const mantissa = x * powerOfTwo(-whole);
  const z = (mantissa - 1) / (mantissa + 1);
  const z2 = z * z;
  return whole + (2 / Math.LN2) * z * (1 + z2 * (1 / 3 + z2 * (1 / 5 + z2 * (1 / 7 + z2 * (1 / 9)))));
}

export function power(base: number, exponent: number): number {
  return exp2(exponent * log2(base));
}

export function mix(from: number, to: number, share: number): number {
  return from + share * (to - from);
}

export function fraction(x: number): number {
  return x - Math.floor(x);
}

/** From 0 up to `period`, for either sign of `x`. */
export function modulo(x: number, period: number): number {
  return x - period * Math.floor(x / period);
}

export function semitonesToRatio(semitones: number): number {
  return exp2(semitones * (1 / 12));
}

/** As a product, so that a part that is constant or shared is not worked out again with the other. */
export function intervalsToRatio(first: number, second: number): number {
  return semitonesToRatio(first) * semitonesToRatio(second);
}

export function decibelsToGain(decibels: number): number {
  return exp2(decibels * (Math.LN10 / Math.LN2 / 20));
}

/** A Hann window over 0 to 1, within 0.2%, by a corrected parabola. */
export function hann(x: number): number {
  const parabola = 4 * x * (1 - x);
  const sine = parabola * (0.775 + 0.225 * parabola);
  return sine * sine;
}

/** A Padé approximant of tanh, which reaches ±1 at ±3 with no kink. */
export function softClip(signal: number): number {
  const x = clamp(signal, -3, 3);
  return (x * (27 + x * x)) / (27 + 9 * x * x);
}
