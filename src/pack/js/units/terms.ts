// The values that the translator computes with. It translates a unit once for all of its runs.

import { Aggregate, type Binding, List } from "../../../kernel/bindings.ts";
import { getOrMake } from "../../plan/cache.ts";
import { type Js, number } from "../syntax/tree.ts";

export interface Term {
  readonly js: Js;
  /** The value in each run; `undefined` where it is not known until the player plays. */
  readonly column?: readonly (number | undefined)[];
  /** Whether it is known to be a whole number of 32 bits. */
  readonly isInt?: boolean;
}

export function constantTerm(value: number): Term {
  return { js: number(value) };
}

export function valueIn({ js, column }: Term, run: number): number | undefined {
  return js.kind === "number" ? js.value : column?.[run];
}

/** A list that a shared helper can be given as the one value `js`. `from` makes the list again from a parameter. */
export class PassableList extends List<Term> {
  constructor(
    readonly js: Js,
    readonly from: (js: Js) => List<Term>,
  ) {
    const { length, at, zero } = from(js);
    super(length, at, zero);
  }
}

/** Makes each member only once, since making one can add a slot to the operand stream. */
export function lazyAggregate(make: (name: string) => Binding<Term>): Aggregate<Term> {
  const members = new Map<string, Binding<Term>>();
  return new Aggregate((name) => getOrMake(members, name, () => make(name)));
}
