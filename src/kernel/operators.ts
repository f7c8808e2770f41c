// Every operation of the intermediate form, with its meaning.
import { exponentOf, powerOfTwo } from "./intrinsics.ts";

/**
 * - `arithmetic` works on whole numbers if all its operands are whole, and else on floats.
 * - `comparison` does the same, and gives a whole 0 or 1.
 * - `real` works on floats and `bitwise` on 32-bit integers; other operands are converted first.
 */
export type Family = "arithmetic" | "comparison" | "real" | "bitwise";

interface Meaning {
  readonly family: Family;
  apply(a: number, b: number): number;
}

function meaning(family: Family, apply: Meaning["apply"]): Meaning {
  return { family, apply };
}

export const OPERATORS = {
  "+": meaning("arithmetic", (a, b) => a + b),
  "-": meaning("arithmetic", (a, b) => a - b),
  "*": meaning("arithmetic", (a, b) => a * b),
  "<": meaning("comparison", (a, b) => Number(a < b)),
  "<=": meaning("comparison", (a, b) => Number(a <= b)),
  ">": meaning("comparison", (a, b) => Number(a > b)),
  ">=": meaning("comparison", (a, b) => Number(a >= b)),
  "===": meaning("comparison", (a, b) => Number(a === b)),
  "!==": meaning("comparison", (a, b) => Number(a !== b)),
  "/": meaning("real", (a, b) => a / b),
  negate: meaning("real", (a) => -a),
  abs: meaning("real", Math.abs),
  floor: meaning("real", Math.floor),
  trunc: meaning("real", Math.trunc),
  sqrt: meaning("real", Math.sqrt),
  min: meaning("real", Math.min),
  max: meaning("real", Math.max),
  fround: meaning("real", Math.fround),
  powerOfTwo: meaning("real", powerOfTwo),
  exponentOf: meaning("real", exponentOf),
  toFloat: meaning("real", (a) => a),
  "&": meaning("bitwise", (a, b) => a & b),
  "|": meaning("bitwise", (a, b) => a | b),
  "^": meaning("bitwise", (a, b) => a ^ b),
  "<<": meaning("bitwise", (a, b) => a << b),
  ">>": meaning("bitwise", (a, b) => a >> b),
  ">>>": meaning("bitwise", (a, b) => a >>> b),
  imul: meaning("bitwise", Math.imul),
  toInt: meaning("bitwise", (a) => a | 0),
};

export type Operator = keyof typeof OPERATORS;

export function isOperator(name: string): name is Operator {
  return Object.hasOwn(OPERATORS, name);
}
