// The few operations that a tick may use beyond `Math` and that the compiler knows by name.

export interface Pair {
  first: number;
  second: number;
}

const reusedPair: Pair = { first: 0, second: 0 };

/** Two results from one call, without allocating. Read them before the next call. */
export function pair(first: number, second: number): Pair {
  reusedPair.first = first;
  reusedPair.second = second;
  return reusedPair;
}

export const EXPONENT_BIAS = 1023;
/** Adding this puts a whole exponent, biased, in a float's lowest bits, from where a shift moves it home. */
export const EXPONENT_SHIFTER = 2 ** 52 + EXPONENT_BIAS;
const bits = new DataView(new ArrayBuffer(8));

/** 2 to a whole power from -1022 to 1023. */
export function powerOfTwo(exponent: number): number {
  bits.setUint32(0, (exponent + EXPONENT_BIAS) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** The whole part of the base-2 logarithm of a positive number. */
export function exponentOf(x: number): number {
  bits.setFloat64(0, x);
  return ((bits.getUint32(0) >>> 20) & 0x7ff) - EXPONENT_BIAS;
}
