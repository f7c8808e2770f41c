// The words of a line of NASM, and the value of an expression.
import { InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";

export type Words = readonly string[];

const WORD = /"[^"]*"|'[^']*'|;.*|\d[\d_]*\.\d*(?:e[+-]?\d+)?|%?[\w.?@$]+|<<|>>|<>|[<>=!]=|&&|\|\||\/\/|\S/gi;

const divide = (a: number, b: number): number =>
  Number.isInteger(a) && Number.isInteger(b) ? Math.trunc(a / b) : a / b;

/** From the loosest to the tightest. */
const OPERATORS: readonly Readonly<Record<string, (a: number, b: number) => number | boolean>>[] = [
  { "||": (a, b) => Boolean(a || b) },
  { "&&": (a, b) => Boolean(a && b) },
  {
    "=": (a, b) => a === b,
    "==": (a, b) => a === b,
    "!=": (a, b) => a !== b,
    "<>": (a, b) => a !== b,
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
  },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "<<": (a, b) => a * 2 ** b, ">>": (a, b) => Math.floor(a / 2 ** b) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": divide, "//": divide, "%": (a, b) => a % b },
];

const PREFIXES = new Map<string, (a: number) => number>([
  ["+", (a) => a],
  ["-", (a) => -a],
  ["~", (a) => ~a],
  ["!", (a) => Number(!a)],
]);

/** Without the comment. */
export function wordsOf(line: string): string[] {
  // Between two values, `%4` is a remainder and no parameter of a macro.
  return (line.replace(/(?<=[\w)])%(?=\w)/g, "% ").match(WORD) ?? []).filter((word) => !word.startsWith(";"));
}

/** Splits at the commas outside parentheses. A last comma is allowed, as 4klang writes one after each pattern. */
export function splitAtCommas(words: Words): Words[] {
  const parts: string[][] = [[]];
  let depth = 0;
  for (const word of words) {
    depth += Number(word === "(") - Number(word === ")");
    if (word === "," && !depth) parts.push([]);
    else parts[parts.length - 1].push(word);
  }
  return parts.at(-1)?.length ? parts : parts.slice(0, -1);
}

function numberOf(word: string): number {
  const digits = word.replaceAll("_", "").toLowerCase();
  if (/^\d[\da-f]*h$/.test(digits)) return Number(`0x${digits.slice(0, -1)}`);
  if (/^[01]+b$/.test(digits)) return Number(`0b${digits.slice(0, -1)}`);
  return /^\$?\d/.test(word) ? Number(digits.replace("$", "0x")) : Number.NaN;
}

export function evaluateWords(words: Words, symbols: ReadonlyMap<string, number>): number {
  let next = 0;
  const fail = (wanted: string): never => {
    const found = next < words.length ? `\`${words[next].slice(0, 40)}\`` : "nothing";
    throw new InputError(`expected ${wanted}, but found ${found}`);
  };

  function operand(depth: number): number {
    const excess = pastLimit("nesting", depth);
    if (excess) throw new InputError(excess);
    const word = words[next] ?? "";
    const prefix = PREFIXES.get(word);
    if (prefix) {
      next++;
      return prefix(operand(depth + 1));
    }
    if (word === "(") {
      next++;
      const inner = operation(0, depth + 1);
      if (words[next] !== ")") fail("`)`");
      next++;
      return inner;
    }
    const value = symbols.get(word) ?? numberOf(word);
    if (Number.isNaN(value)) fail("a number, or a name that is defined above");
    next++;
    return value;
  }

  function operation(level: number, depth: number): number {
    if (level === OPERATORS.length) return operand(depth);
    let value = operation(level + 1, depth);
    while (Object.hasOwn(OPERATORS[level], words[next])) {
      const operate = OPERATORS[level][words[next++]];
      value = Number(operate(value, operation(level + 1, depth)));
    }
    return value;
  }

  const value = operation(0, 0);
  if (next < words.length) fail("an operator or a comma");
  if (!Number.isFinite(value)) throw new InputError("this divides by 0, or is too large");
  return value;
}
