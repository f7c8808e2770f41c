// The shortcuts that a packed player takes in any language. js/stand-ins.ts and x86/dialect.ts have the others.

import { lifted } from "../../kernel/lifted.generated.ts";
import type { Operator } from "../../kernel/operators.ts";
import type { KernelFunction } from "../../kernel/syntax.ts";
import { RUNAWAY } from "../../units/kit/machine.ts";
import type { PackPlan } from "../plan/plan.ts";
import { binary, exactly } from "./algebra.ts";
import { type Expr, number } from "./tree.ts";

export const SHARED_NATIVES = {
  // Going through every column is shorter than finding the ones that are not 0.
  modulatorSpacing: { apply: () => 1, write: () => number(1) },
};

const SMALL_TRUNCATIONS = ["wrap", "sampledWave", "curveAt"].map((name) => lifted.functions[name]);

/** Whether a helper only truncates positions in a wave or a list, which stay below 2^31, where `|0` is the same. */
export function truncatesSmall(helper?: KernelFunction): boolean {
  return SMALL_TRUNCATIONS.includes(helper as KernelFunction);
}

/** A packed player has no host to reset a voice, so it takes every signal to be below `RUNAWAY`. */
export function isRunawayCheck(operator: Operator, bound: Expr): boolean {
  return ["<", "<=", ">"].includes(operator) && bound.kind === "number" && bound.value >= RUNAWAY;
}

/** Added last, where no regrouping can lose it. */
const LEAST_DIVISOR = 1e-30;

/** An operation that has a shorter or a safer form in every language. `helper` is the function that it is in. */
export function standIn(
  { isWide }: PackPlan,
  operator: Operator,
  [a, b]: readonly Expr[],
  helper?: KernelFunction,
): Expr | undefined {
  // Where all state is 32-bit floats, storing a value rounds it soon enough.
  if (operator === "fround" && !isWide && !helper?.isExact) return a;
  if (helper !== lifted.functions.waveshape) return undefined;
  // Where the amount varies, one tiny term keeps both of its ends from 0/0.
  if (operator === "===" && a.kind !== "number") return number(0);
  const varies = operator === "/" && a.kind === "binary" && a.parts[1].kind !== "number";
  return varies ? binary("/", a, exactly("+", b, number(LEAST_DIVISOR))) : undefined;
}
