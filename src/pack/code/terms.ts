// The values that the translator computes with. It translates a unit once for all of its runs.

import { Aggregate, type Binding, List } from "../../kernel/bindings.ts";
import { getOrMake } from "../plan/cache.ts";
import { type Expr, number } from "./tree.ts";

export interface Term {
  readonly expr: Expr;
  /** The value in each run; `undefined` where it is not known until the player plays. */
  readonly column?: readonly (number | undefined)[];
  /** Whether it is known to be a whole number of 32 bits. */
  readonly isInt?: boolean;
}

export function constantTerm(value: number): Term {
  return { expr: number(value) };
}

export function valueIn({ expr, column }: Term, run: number): number | undefined {
  return expr.kind === "number" ? expr.value : column?.[run];
}

/** A list that a shared helper can be given as the one value `expr`. `from` makes the list again from a parameter. */
export class PassableList extends List<Term> {
  constructor(
    readonly expr: Expr,
    readonly from: (expr: Expr) => List<Term>,
  ) {
    const { length, at, zero } = from(expr);
    super(length, at, zero);
  }
}

/** Makes each member only once, since making one can add a slot to the operand stream. */
export function lazyAggregate(make: (name: string) => Binding<Term>): Aggregate<Term> {
  const members = new Map<string, Binding<Term>>();
  return new Aggregate((name) => getOrMake(members, name, () => make(name)));
}
