// The curves that Sointu's units share.
import { exp2 } from "./math.ts";

const LOG2_OF_100 = 6.643856189774724;

/** A step for each frame, from 1 down to 2^-24. */
export function rate(parameter: number): number {
  return exp2(-24 * parameter);
}

/** A factor from -40 dB to +40 dB. */
export function wideGain(parameter: number): number {
  return exp2((2 * parameter - 1) * LOG2_OF_100);
}

export function bipolar(parameter: number): number {
  return 2 * parameter - 1;
}

/** Bends `x` toward 0 when `amount` is below ½ and toward ±1 when above. At 0 and 1 the formula can be 0/0. */
export function waveshape(x: number, amount: number): number {
  if (amount === 0) return 0;
  return (x * amount) / (1 - amount + 1e-30 + bipolar(amount) * Math.abs(x));
}
