// JavaScript's meanings of the operators and functions of a `.unit`, in the subset, so that every engine gives the same bits.

import { ownStream } from "../kit/chance.ts";
import type { Surroundings } from "../kit/define.ts";
import type { Cells } from "../kit/fields.ts";
import { noteToHertz } from "../kit/harmony.ts";
import { draw } from "../kit/hash.ts";
import { BANK_GUARD, beatOf } from "../kit/machine.ts";
import { clamp, exp2, fraction, log2, modulo } from "../kit/math.ts";
import { readBank } from "../kit/signal.ts";

const WRAP = 2 ** 32;
const SPLITTER = 2 ** 27 + 1;
const LARGE_QUOTIENT = 2 ** 48;
/** Between these, `log2` is accurate. */
const TINY = 2 ** -1000;
const HUGE = 2 ** 1000;

/** The same modulo 2^32, and small enough that each engine's own conversion to an integer is exact. */
export function wrapForBits(x: number): number {
  return Math.abs(x) < 1 / 0 ? x - WRAP * Math.trunc(x / WRAP) : 0;
}

/** The result of `>>>`, which compiled code holds as a signed integer. */
export function asUnsigned(bits: number): number {
  return bits < 0 ? bits + WRAP : bits;
}

/** The upper 26 bits of a number, by Veltkamp's split. */
function upperHalf(x: number): number {
  const scaled = x * SPLITTER;
  return scaled - (scaled - x);
}

/** Exact for positive numbers whose quotient is below 2^53. Dekker's product gives what rounding takes from `times * divisor`. */
function reduce(x: number, divisor: number): number {
  const times = Math.floor(x / divisor);
  const product = times * divisor;
  const a = upperHalf(times);
  const b = upperHalf(divisor);
  const lost = a * b - product + a * (divisor - b) + (times - a) * b + (times - a) * (divisor - b);
  const rest = x - product - lost;
  return rest < 0 ? rest + divisor : rest;
}

/** `%`. It is exact while the quotient is below 2^100, as bytebeats need. */
export function remainder(x: number, divisor: number): number {
  const size = Math.abs(divisor);
  const large = Math.abs(x) < size * LARGE_QUOTIENT ? Math.abs(x) : reduce(Math.abs(x), size * LARGE_QUOTIENT);
  const rest = large < size ? large : reduce(large, size);
  return x < 0 ? -rest : rest;
}

/** A polynomial with one more term than `sinTurns`, within 2e-11, since resonators magnify its error. */
function fineSinTurns(turns: number): number {
  const shifted = turns + 0.25;
  const x = 0.25 - Math.abs(shifted - Math.floor(shifted) - 0.5);
  const x2 = x * x;
  const x4 = x2 * x2;
  return (
    x *
    (6.283185306485779 +
      x2 * -41.34170192921961 +
      x4 * (81.60520938151134 + x2 * -76.7036660146013 + x4 * (41.99996081485425 + x2 * -14.33685587077484)))
  );
}

export function sine(radians: number): number {
  return fineSinTurns(radians * (0.5 / Math.PI));
}

export function cosine(radians: number): number {
  return fineSinTurns(radians * (0.5 / Math.PI) + 0.25);
}

export function naturalExp(x: number): number {
  return exp2(x * Math.LOG2E);
}

export function hyperbolicTangent(x: number): number {
  return 1 - 2 / (exp2(x * (2 * Math.LOG2E)) + 1);
}

/** `log2` for any number. */
export function anyLog2(x: number): number {
  if (x > TINY && x < HUGE) return log2(x);
  if (x > 0) return x > 1 ? 1000 : -1000;
  return x === 0 ? -1 / 0 : Math.sqrt(x);
}

const EXPONENT_BITS = 6;

/** `**`. Small whole exponents go by squaring, so that `pow(3, 2)` is exactly 9. */
export function anyPower(base: number, exponent: number): number {
  const size = Math.abs(exponent);
  const isWhole = size === Math.floor(size);
  if (isWhole && size < 1 << EXPONENT_BITS) {
    let product = 1;
    let square = base;
    for (let bit = 0; bit < EXPONENT_BITS; bit++) {
      if ((size >> bit) & 1) product *= square;
      square *= square;
    }
    return exponent < 0 ? 1 / product : product;
  }
  if (base === 0) return exponent < 0 ? 1 / 0 : 0;
  if (base < 0 && !isWhole) return Math.sqrt(base);
  const magnitude = exp2(exponent * anyLog2(Math.abs(base)));
  return base < 0 && fraction(size / 2) > 0 ? -magnitude : magnitude;
}

/** `&&` and `||`, where their value matters and not only its truth. NaN is false. */
export function both(first: number, second: number): number {
  return Math.abs(first) > 0 ? second : first;
}

export function either(first: number, second: number): number {
  return Math.abs(first) > 0 ? first : second;
}

/** Any number as an index of an array whose length is no power of two. */
export function wrapIndex(index: number, length: number): number {
  return clamp(modulo(Math.floor(index), length), 0, length - 1);
}

/** `random()`. `draws` has one item, which counts them. */
export function nextRandom(frame: Surroundings<unknown>, draws: Cells): number {
  draws[0] += 1;
  return draw(ownStream(frame), draws[0]);
}

export function hertzOf({ voice }: Surroundings<unknown>): number {
  return noteToHertz(voice.note);
}

/** Further out, rounding would stop `readBank` from wrapping. */
export function bankAt({ machine }: Surroundings<unknown>, position: number): number {
  return readBank(machine.bank, Math.abs(position) < LARGE_QUOTIENT ? position : 0);
}

export function bankLength({ machine }: Surroundings<unknown>): number {
  return machine.bank.length - BANK_GUARD;
}

export function beatNow({ machine }: Surroundings<unknown>): number {
  return beatOf(machine);
}
