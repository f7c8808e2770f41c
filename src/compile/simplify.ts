// Identities that make an operation needless. All are exact for finite numbers, but for the sign of a zero.
import { isLocal, type Local, type Value } from "./ir.ts";
import type { Operator } from "./operators.ts";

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

export interface Multiple {
  readonly of: Local;
  readonly factor: number;
}

export function asMultiple([a, b]: readonly Value[]): Multiple | undefined {
  if (isLocal(a)) return isLocal(b) ? undefined : { of: a, factor: b };
  return { of: b as Local, factor: a };
}

/** A multiple of a multiple, in one step. A power of two rounds nothing, so its place in a product is free. */
export function joinFactors(outer: Multiple, inner: Multiple | undefined): Simpler | undefined {
  if (!inner || !(isPowerOfTwo(outer.factor) || isPowerOfTwo(inner.factor))) return undefined;
  return { operator: "*", operands: [inner.of, inner.factor * outer.factor] };
}
