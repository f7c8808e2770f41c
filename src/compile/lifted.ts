// The subset of TypeScript in which ticks are written, as data. `tools/lift` makes it from the source.
import type { Operator } from "./operators.ts";

export type Constant = number | readonly Constant[] | { readonly [name: string]: Constant };

export type Reference =
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "member"; readonly object: Expression; readonly name: string }
  | { readonly kind: "element"; readonly array: Expression; readonly index: Expression };

export type Expression =
  | Reference
  | { readonly kind: "constant"; readonly value: Constant }
  | { readonly kind: "operation"; readonly operator: Operator; readonly operands: readonly Expression[] }
  | { readonly kind: "choose"; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: "call"; readonly callee: string; readonly operands: readonly Expression[] }
  | { readonly kind: "pair"; readonly first: Expression; readonly second: Expression };

export interface CountedLoop {
  readonly kind: "for";
  readonly counter: string;
  readonly from: Expression;
  readonly below: Expression;
  readonly body: readonly Step[];
  /** The variables from outside the loop that it changes. */
  readonly carried: readonly string[];
  readonly holdsLoop: boolean;
}

/** A `return` is always the last step that runs: what followed an early one is in the other branch. */
export type Step =
  | { readonly kind: "declare"; readonly name: string; readonly value: Expression }
  | { readonly kind: "assign"; readonly target: Reference; readonly value: Expression }
  | { readonly kind: "evaluate"; readonly value: Expression }
  | { readonly kind: "zero"; readonly array: Expression }
  | { readonly kind: "if"; readonly test: Expression; readonly yes: readonly Step[]; readonly no: readonly Step[] }
  | CountedLoop
  | { readonly kind: "return"; readonly value: Expression };

export interface LiftedFunction {
  /** `file:line`, for messages. */
  readonly place: string;
  /** No two variables of a function share a name. */
  readonly parameters: readonly string[];
  readonly body: readonly Step[];
}

export interface Lifted {
  /** By the unit's name. */
  readonly ticks: Readonly<Record<string, LiftedFunction>>;
  /** The `isSpent` of the units that have one. */
  readonly spentTests: Readonly<Record<string, LiftedFunction>>;
  /** Helpers and the machine's routines, by their own names. */
  readonly functions: Readonly<Record<string, LiftedFunction>>;
}
