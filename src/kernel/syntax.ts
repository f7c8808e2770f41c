// The syntax tree of a kernel: a unit's body, or a function that bodies call. `tools/lift` makes it from TypeScript.
import type { Operator } from "./operators.ts";

export type Constant = number | readonly number[] | { readonly [name: string]: Constant };

export type Reference =
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "member"; readonly object: KernelExpression; readonly name: string }
  | { readonly kind: "element"; readonly array: KernelExpression; readonly index: KernelExpression };

export type KernelExpression =
  | Reference
  | { readonly kind: "constant"; readonly value: Constant }
  | { readonly kind: "operation"; readonly operator: Operator; readonly operands: readonly KernelExpression[] }
  | {
      readonly kind: "choose";
      readonly test: KernelExpression;
      readonly yes: KernelExpression;
      readonly no: KernelExpression;
    }
  | { readonly kind: "call"; readonly callee: string; readonly operands: readonly KernelExpression[] }
  /** What a tick returns if it has more than one result. */
  | { readonly kind: "results"; readonly values: readonly KernelExpression[] };

export interface CountedLoop {
  readonly kind: "for";
  readonly counter: string;
  readonly from: KernelExpression;
  readonly below: KernelExpression;
  readonly body: KernelBlock;
  /** The variables from outside the loop that it assigns. */
  readonly carried: readonly string[];
  readonly holdsLoop: boolean;
}

/** A `return` is always the last statement that runs: whatever followed an early one is in the other arm of its `if`. */
export type KernelStatement =
  | { readonly kind: "declare"; readonly name: string; readonly value: KernelExpression }
  | { readonly kind: "assign"; readonly target: Reference; readonly value: KernelExpression }
  | { readonly kind: "evaluate" | "return"; readonly value: KernelExpression }
  | { readonly kind: "zero"; readonly array: KernelExpression }
  | { readonly kind: "if"; readonly test: KernelExpression; readonly yes: KernelBlock; readonly no: KernelBlock }
  | CountedLoop;

export type KernelBlock = readonly KernelStatement[];

/** No two variables of a function share a name. */
export interface KernelFunction {
  /** Where it was written, for messages. */
  readonly place: string;
  readonly parameters: readonly string[];
  readonly body: KernelBlock;
  /** The variables and parameters that change after they are declared. */
  readonly assigned: readonly string[];
  /** It has steps such as `floor`, across which the last bit of a number can be heard, so nothing may be rounded. */
  readonly isExact?: boolean;
}

/** What a unit does. Each function takes the frame as its one parameter. */
export interface UnitBody {
  readonly tick: KernelFunction;
  readonly isSpent?: KernelFunction;
}

/** All that `tools/lift` finds in the source. */
export interface Lifted {
  /** By the unit's name. */
  readonly bodies: Readonly<Record<string, UnitBody>>;
  /** Helpers and the machine's routines, by their own names. */
  readonly functions: Readonly<Record<string, KernelFunction>>;
}

function allStatements(block: KernelBlock): KernelStatement[] {
  return block.flatMap((statement) => {
    if (statement.kind === "if") return [statement, ...allStatements([...statement.yes, ...statement.no])];
    return statement.kind === "for" ? [statement, ...allStatements(statement.body)] : statement;
  });
}

function assignedIn(statements: KernelBlock): string[] {
  const names = statements.flatMap((each) =>
    each.kind === "assign" && each.target.kind === "variable" ? each.target.name : [],
  );
  return [...new Set(names)];
}

export function kernelFunction(place: string, parameters: readonly string[], body: KernelBlock): KernelFunction {
  return { place, parameters, body, assigned: assignedIn(allStatements(body)) };
}

export function countedLoop(
  counter: string,
  from: KernelExpression,
  below: KernelExpression,
  body: KernelBlock,
): CountedLoop {
  const inner = allStatements(body);
  const declared = new Set(inner.flatMap((statement) => (statement.kind === "declare" ? statement.name : [])));
  const carried = assignedIn(inner).filter((name) => !declared.has(name));
  return { kind: "for", counter, from, below, body, carried, holdsLoop: inner.some(({ kind }) => kind === "for") };
}
