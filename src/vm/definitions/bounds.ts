// Interval analysis of formulas. It proves that a loop ends, and finds the indices that need no wrapping.

import { CURVE } from "../../units/kit/routines.ts";
import type { BodyStatement, Declarations, Formula } from "./definition.ts";
import type { FormulaOperation } from "./operations.ts";

export interface Interval {
  readonly min: number;
  readonly max: number;
  readonly isWhole: boolean;
}

const LARGEST_COUNT = 2 ** 30;

function spanning(values: readonly number[], isWhole: boolean): Interval | undefined {
  return values.every(Number.isFinite) ? { min: Math.min(...values), max: Math.max(...values), isWhole } : undefined;
}

/** Each of these is monotonic in each operand, so its extremes are at the corners. */
const MONOTONIC: Partial<Record<FormulaOperation, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  negate: (a) => -a,
  floor: Math.floor,
  min: Math.min,
  max: Math.max,
};

/** The intervals of the variables that have one: operands, settings, and the counters of the loops that are open. */
export class Intervals {
  private readonly known = new Map<string, Interval>();

  constructor({ operands, settings }: Declarations) {
    for (const { name, min, max, curve } of operands)
      this.known.set(name, { min, max, isWhole: curve === CURVE.whole });
    for (const { name, min, max, isExact } of settings) this.known.set(name, { min, max, isWhole: !isExact });
  }

  /** Undefined if the formula could be anything. */
  of(formula: Formula): Interval | undefined {
    if (formula.kind === "number") return spanning([formula.value], Number.isInteger(formula.value));
    if (formula.kind === "variable") return this.known.get(formula.name);
    const { operation } = formula;
    const apply = MONOTONIC[operation];
    if (!apply && operation !== "clamp") return undefined;
    const intervals = formula.operands.map((operand) => this.of(operand));
    // Whatever `clamp` is given, it gives one of its bounds or a value between them.
    const [a, b] = apply ? [intervals[0], intervals.at(-1)] : intervals.slice(1);
    if (!a || !b) return undefined;
    if (!apply) return spanning([a.min, a.max, b.min, b.max], false);
    const corners = [a.min, a.max].flatMap((x) => [apply(x, b.min), apply(x, b.max)]);
    return spanning(corners, operation === "floor" || (a.isWhole && b.isWhole));
  }

  /** Runs `visit` with the loop's counter known. It is given the most trips, or undefined if they have no bound. */
  inLoop<Result>({ counter, from, below }: BodyStatement & { kind: "for" }, visit: (trips?: number) => Result): Result {
    const [start, end] = [this.of(from), this.of(below)];
    const counts = start && end && { min: Math.floor(start.min), max: Math.ceil(end.max) - 1, isWhole: true };
    // The counter is a 32-bit integer in compiled code.
    if (!counts || Math.max(-counts.min, start.max, counts.max) > LARGEST_COUNT) return visit();
    this.known.set(counter, counts);
    const result = visit(Math.max(counts.max - counts.min + 1, 1));
    this.known.delete(counter);
    return result;
  }
}
