// What the x87 computes by its own instructions, in place of the engines' polynomials.
// An operation that is a word here is written out by routine/floats.ts.

import type { Operator } from "../../kernel/operators.ts";
import type { KernelFunction } from "../../kernel/syntax.ts";
import { exp2, intervalsToRatio, log2, power, sinTurns } from "../../units/kit/math.ts";
import { remainder } from "../../units/routines/formulas.ts";
import { binary, exactly, negative } from "../code/algebra.ts";
import type { Dialect, Globals, Native } from "../code/globals.ts";
import { SHARED_NATIVES, truncatesSmall } from "../code/stand-ins.ts";
import { type Expr, index, number } from "../code/tree.ts";
import type { EmbeddedSound } from "../plan/sounds.ts";

/** gm.dls has 16-bit words, and so has an embedded bank. */
export const FULL_WORD = 0x7fff;
/** The logarithm of 0 is infinite, and `fprem` makes NaN of that where the engines' powers give 0. */
const LEAST_LOGARITHM = 2 ** -125;
/** A helper's operands are passed on the x87's stack. */
const MOST_HELPER_OPERANDS = 3;

export function applied(operator: string, operand: Expr): Expr {
  return { kind: "unary", operator, parts: [operand] };
}

function scaled(operator: string, factor: number): Native["write"] {
  return (_, x) => applied(operator, binary("*", x, number(factor)));
}

function logarithm(x: Expr): Expr {
  return applied("log2", exactly("+", x, number(LEAST_LOGARITHM)));
}

const NATIVES: Record<string, Native> = {
  ...SHARED_NATIVES,
  sinTurns: { apply: sinTurns, write: scaled("sin", 2 * Math.PI) },
  exp2: { apply: exp2, write: scaled("exp2", 1) },
  intervalsToRatio: {
    apply: intervalsToRatio,
    write: (globals, first, second) => scaled("exp2", 1 / 12)(globals, binary("+", first, second)),
  },
  log2: { apply: log2, write: (_, x) => logarithm(x) },
  power: { apply: power, write: (_, base, exponent) => applied("exp2", binary("*", logarithm(base), exponent)) },
  sine: { apply: Math.sin, write: scaled("sin", 1) },
  cosine: { apply: Math.cos, write: scaled("cos", 1) },
  remainder: { apply: remainder, write: (_, x, divisor) => exactly("%", x, divisor) },
};

function writeOperation(
  _: Globals,
  operator: Operator,
  [a, b]: readonly Expr[],
  _isInt?: boolean,
  helper?: KernelFunction,
): Expr {
  if (operator === "negate") return negative(a);
  if (operator === "trunc" && truncatesSmall(helper)) return applied("toInt", a);
  if (operator === "exponentOf") return applied("floor", applied("log2", a));
  if (operator === "powerOfTwo") return applied("exp2", a);
  if (operator === "|" && b.kind === "number" && !b.value) return applied("toInt", a);
  if (!b) return applied(operator, a);
  return (helper?.isExact ? exactly : binary)(operator, a, b);
}

/** What a sample of an embedded bank is multiplied by to make a word. */
export function bankScale({ stretches }: EmbeddedSound): number {
  const peak = stretches.flatMap(({ samples }) => samples).reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  return 2 ** Math.floor(Math.log2(FULL_WORD / (peak || 1)));
}

function readSample(globals: Globals, sound: "bank" | "samples", position: Expr): Expr {
  const embedded = globals.plan.job.sounds.bank;
  const scale = sound === "samples" ? FULL_WORD : embedded ? bankScale(embedded) : 1;
  return binary("/", index(globals.name(`machine.${sound}`), position), number(scale));
}

export const X87: Dialect = {
  natives: NATIVES,
  operation: writeOperation,
  list: (globals, items) => globals.sharedList(items),
  sample: readSample,
  // So many cells are a multiple of 256 bytes, which has a byte of 0.
  roundUp: (count) => (count < 64 ? count : 64 * Math.ceil(count / 64)),
  canPass: (_, scalars, others) => !others && scalars <= MOST_HELPER_OPERANDS,
  hasUniformCells: false,
};
