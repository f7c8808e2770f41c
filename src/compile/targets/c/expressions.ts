// Values and operators in C, with exactly the meaning that they have in WebAssembly. See support.c for the helpers.

import type { Operator } from "../../../kernel/operators.ts";
import type { PairOperator, Type } from "../../ir/ir.ts";

export const C_TYPE: Record<Type, string> = { int: "int32_t", float: "double", pair: "instar_pair" };

// biome-ignore format: by kind
/** The names in pairs.c, after `instar_`. */
export const PAIR_FUNCTIONS: Record<PairOperator, string> = {
  "+": "add", "-": "subtract", "*": "multiply", "/": "divide", negate: "negate", abs: "abs", sqrt: "sqrt",
  floor: "floors", trunc: "truncs", min: "mins", max: "maxes", fround: "frounds", powerOfTwo: "powers_of_two",
  "<": "below", "<=": "at_most", ">": "above", ">=": "at_least", "===": "equal", "!==": "unequal",
  join: "join", splat: "splat", first: "first", second: "second",
  select: "select", keep: "keep", drop: "drop", lesser: "lesser", greater: "greater",
};

export function printNumber(value: number, type: Type): string {
  // There are no negative literals, and 2147483648 is too large to be negated as an int.
  if (type === "int") return value === -(2 ** 31) ? "INT32_MIN" : String(value | 0);
  if (Number.isNaN(value)) return "(double)NAN";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  if (!Number.isFinite(value)) return `${sign}(double)INFINITY`;
  // JavaScript prints the shortest decimal that is read back as the same double.
  const digits = String(Math.abs(value));
  return sign + (/[.e]/.test(digits) ? digits : `${digits}.0`);
}

function wrapping(a: string, symbol: string, b: string): string {
  return `(int32_t)((uint32_t)${a} ${symbol} (uint32_t)${b})`;
}

export function printOperation(operator: Operator, type: Type, [a, b]: readonly string[]): string {
  switch (operator) {
    case "+":
    case "-":
    case "*":
      return type === "int" ? wrapping(a, operator, b) : `${a} ${operator} ${b}`;
    case "imul":
      return wrapping(a, "*", b);
    case "<":
    case "<=":
    case ">":
    case ">=":
    case "===":
    case "!==":
      // Compilers warn of a variable that is compared with itself, unless it is converted on one side.
      return `${a === b && type === "int" ? `(double)${a}` : a} ${operator.slice(0, 2)} ${b}`;
    case "/":
    case "&":
    case "|":
    case "^":
      return `${a} ${operator} ${b}`;
    case "<<":
      return wrapping(a, "<<", `(${b} & 31)`);
    case ">>>":
      return wrapping(a, ">>", `(${b} & 31)`);
    case ">>":
      return `${a} >> (${b} & 31)`;
    case "negate":
      return `-${a}`;
    case "abs":
      return `fabs(${a})`;
    case "sqrt":
      return `sqrt(${a})`;
    case "floor":
    case "trunc":
    case "fround":
      return `instar_${operator}(${a})`;
    case "min":
    case "max":
      return `instar_${operator}(${a}, ${b})`;
    case "powerOfTwo":
      return `instar_power_of_two(${a})`;
    case "exponentOf":
      return `instar_exponent_of(${a})`;
    case "toFloat":
      return a;
    case "toInt":
      return `instar_to_int(${a})`;
  }
}
