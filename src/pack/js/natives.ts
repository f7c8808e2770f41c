// Operations as JavaScript writes them, and its own functions in place of our polynomials.

import type { Operator } from "../../kernel/operators.ts";
import { exp2, intervalsToRatio, log2, power, sinTurns } from "../../units/kit/math.ts";
import { binary, negative } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { call, type Js, member, number } from "./js.ts";

function math(globals: Globals, name: string, ...operands: Js[]): Js {
  return call(member(globals.name("driver Math"), name), operands);
}

/** A call into `Math` takes as long as the rest of an oscillator, but V8 turns `**2` into a product, which repeats for free. */
function isBySquaring({ facts }: Globals): boolean {
  return facts.isUnrolled && !facts.isWide;
}

const DOUBLINGS = { exponent: 16, angle: 12 };

function squared(x: Js): Js {
  return binary("**", x, number(2));
}

function repeated(count: number, step: (x: Js) => Js, start: Js): Js {
  return count ? repeated(count - 1, step, step(start)) : start;
}

/** `**` is shorter and several times slower. Sointu's units take a power each frame in every voice, and cannot afford it. */
function powerOfTwo(globals: Globals, exponent: Js): Js {
  if (globals.facts.isWide && !globals.facts.isUnrolled) return binary("**", number(2), exponent);
  const natural = binary("*", exponent, member(globals.name("driver Math"), "LN2"));
  if (!isBySquaring(globals)) return math(globals, "exp", natural);
  // Three terms of the series, for an exponent so small that they are enough.
  const small = binary("/", natural, number(2 ** DOUBLINGS.exponent));
  const series = binary("+", binary("/", squared(binary("+", small, number(1))), number(2)), number(0.5));
  return repeated(DOUBLINGS.exponent, squared, series);
}

function sine(globals: Globals, turns: Js): Js {
  if (!isBySquaring(globals)) return math(globals, "sin", binary("*", turns, number(2 * Math.PI)));
  // Twice the cosine of an angle, squared, less 2, is twice the cosine of twice the angle.
  const small = binary("*", binary("-", turns, number(0.25)), number((2 * Math.PI) / 2 ** DOUBLINGS.angle));
  const doubled = (x: Js): Js => binary("-", squared(x), number(2));
  return binary("/", repeated(DOUBLINGS.angle + 1, doubled, small), number(2));
}

interface Native {
  apply(...operands: number[]): number;
  write(globals: Globals, ...operands: Js[]): Js;
}

/** By the name of the helper. */
export const NATIVES: Record<string, Native> = {
  sinTurns: { apply: sinTurns, write: sine },
  exp2: { apply: exp2, write: powerOfTwo },
  intervalsToRatio: {
    apply: intervalsToRatio,
    write: (globals, first, second) => powerOfTwo(globals, binary("*", binary("+", first, second), number(1 / 12))),
  },
  // Going through every column is shorter than finding the ones that are not 0.
  modulatorSpacing: { apply: () => 1, write: () => number(1) },
  log2: { apply: log2, write: (globals, x) => math(globals, "log2", x) },
  power: { apply: power, write: (_, base, exponent) => binary("**", base, exponent) },
};

/** A product of 32 bits and this many more is still exact in a double. */
const EXACT_FACTOR = 2 ** 21;

export function writeOperation(globals: Globals, operator: Operator, operands: readonly Js[]): Js {
  const [a, b] = operands;
  if (operator === "negate") return negative(a);
  if (operator === "trunc") return binary("|", a, number(0));
  if (operator === "sqrt") return binary("**", a, number(0.5));
  if (operator === "exponentOf") return binary("|", math(globals, "log2", a), number(0));
  if (operator === "imul" && b.kind === "number" && Math.abs(b.value) < EXACT_FACTOR) {
    return binary("|", binary("*", a, b), number(0));
  }
  return /^\w/.test(operator) ? math(globals, operator, ...operands) : binary(operator, a, b);
}
