// Operations as JavaScript writes them, and its own functions in place of our polynomials.
import { exp2, intervalsToRatio, log2, power, sinTurns } from "../../units/kit/math.ts";
import type { Operator } from "../operators.ts";
import { binary, negative } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { call, type Js, member, number } from "./js.ts";

function math(globals: Globals, name: string, ...operands: Js[]): Js {
  return call(member(globals.name("driver Math"), name), operands);
}

/** `**` is shorter and several times slower. Sointu's units take a power each frame in every voice, and cannot afford it. */
function powerOfTwo(globals: Globals, exponent: Js): Js {
  if (globals.facts.isWide) return binary("**", number(2), exponent);
  return math(globals, "exp", binary("*", exponent, member(globals.name("driver Math"), "LN2")));
}

interface Native {
  apply(...operands: number[]): number;
  write(globals: Globals, ...operands: Js[]): Js;
}

/** By the name of the helper. */
export const NATIVES: Record<string, Native> = {
  sinTurns: {
    apply: sinTurns,
    write: (globals, turns) => math(globals, "sin", binary("*", turns, number(2 * Math.PI))),
  },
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
