// Identities that make an operation needless. All are exact for finite numbers, except for the sign of a zero.

import type { Operator } from "../../kernel/operators.ts";
import { type Compute, isLocal, type Value } from "./ir.ts";
import type { LocalTable } from "./local-table.ts";

export type Simpler = Value | { readonly operator: Operator; readonly operands: readonly Value[] };

function isPowerOfTwo(x: number): boolean {
  return Number.isInteger(Math.log2(Math.abs(x))) && 2 ** Math.log2(Math.abs(x)) === Math.abs(x);
}

export function simplify(operator: Operator, [a, b]: readonly Value[]): Simpler | undefined {
  switch (operator) {
    case "+":
    case "|":
      if (a === 0) return b;
      return b === 0 ? a : undefined;
    case "-":
    case "<<":
    case ">>":
      return b === 0 ? a : undefined;
    case "*":
      if (a === 0 || b === 0) return 0;
      if (a === 1) return b;
      return b === 1 ? a : undefined;
    case "/":
      if (a === 0) return 0;
      return typeof b === "number" && isPowerOfTwo(b) ? { operator: "*", operands: [a, 1 / b] } : undefined;
    case "&":
      return a === 0 || b === 0 ? 0 : undefined;
    default:
      return undefined;
  }
}

type Definitions = LocalTable<Compute>;

function definitionOf(value: Value, known: Definitions): Compute | undefined {
  return isLocal(value) ? known.get(value) : undefined;
}

/** Identities that depend on how an operand was made. */
export function simplifyChain(operator: Operator, operands: readonly Value[], known: Definitions): Simpler | undefined {
  const [a, b] = operands;
  if (operator === ">=") return !isLocal(b) && b >= 1 && isFraction(a, known) ? 0 : undefined;
  const added = operator === "+" ? definitionOf(b, known) : undefined;
  if (added?.operator === "negate") return { operator: "-", operands: [a, added.operands[0]] };
  const outer = operator === "*" ? asMultiple(operands) : undefined;
  const made = outer && definitionOf(outer.of, known);
  const inner = made?.operator === "*" && made.type === "float" ? asMultiple(made.operands) : undefined;
  // Multiplying by a power of two never rounds, so it can move anywhere in a product.
  if (!outer || !inner || !(isPowerOfTwo(outer.factor) || isPowerOfTwo(inner.factor))) return undefined;
  return { operator: "*", operands: [inner.of, inner.factor * outer.factor] };
}

function asMultiple([a, b]: readonly Value[]): { of: Value; factor: number } | undefined {
  if (!isLocal(a)) return { of: b, factor: a };
  return isLocal(b) ? undefined : { of: a, factor: b };
}

/** Whether it is `x - trunc(x)`. */
function isFraction(value: Value, known: Definitions): boolean {
  const difference = definitionOf(value, known);
  const whole = difference?.operator === "-" ? definitionOf(difference.operands[1], known) : undefined;
  return whole?.operator === "trunc" && whole.operands[0] === difference?.operands[0];
}
