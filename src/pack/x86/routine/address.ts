// Splits an index into what one x86 address can hold: a base, one scaled register and a displacement.

import { binary } from "../../code/algebra.ts";
import { type Expr, isSame, number, writesNothing } from "../../code/tree.ts";
import { type ArrayPlace, POINTERS } from "../memory.ts";
import { plus } from "../numbers.ts";
import { constantIn } from "./analysis.ts";

export interface SplitAddress {
  readonly position: Expr;
  /** The constant part, in bytes. */
  readonly offset: number;
  /** What has to be worked out in a register, if anything. */
  readonly variable?: Expr;
  /** The address, given that register. */
  text(register?: string): string;
}

interface Addend {
  readonly node: Expr;
  factor: number;
}

const SCALES = [8, 4, 2];

/** Adds the terms of `factor * node` to `terms`, and returns its constant part. */
function gather(node: Expr, factor: number, terms: Addend[]): number {
  const constant = constantIn(node);
  if (constant !== undefined) return factor * constant;
  if (node.kind === "unary" && node.operator === "-") return gather(node.parts[0], -factor, terms);
  if (node.kind === "binary" && writesNothing(node)) {
    const [a, b] = node.parts;
    if (node.operator === "+") return gather(a, factor, terms) + gather(b, factor, terms);
    if (node.operator === "-") return gather(a, factor, terms) + gather(b, -factor, terms);
    const multiple = constantIn(b) as number;
    if (node.operator === "*" && Number.isInteger(multiple)) return gather(a, factor * multiple, terms);
  }
  const known = terms.find((term) => isSame(term.node, node));
  if (known) known.factor += factor;
  else terms.push({ node, factor });
  return 0;
}

function pointerIn({ node }: Addend): string | undefined {
  return node.kind === "name" && node.role ? POINTERS[node.role] : undefined;
}

/** The pointers that stand in a sum, which may have effects. Returns the rest of the sum. */
function withoutPointers(node: Expr, found: Addend[]): Expr {
  if (pointerIn({ node, factor: 1 })) return found.push({ node, factor: 1 }) ? number(0) : node;
  if (node.kind !== "binary" || node.operator !== "+") return node;
  return binary("+", withoutPointers(node.parts[0], found), withoutPointers(node.parts[1], found));
}

/** As a product of the largest factor that is left and a sum, so that small factors need no instruction. */
function sumOf(terms: readonly Addend[]): Expr {
  const [first, ...others] = terms.toSorted((a, b) => Math.abs(b.factor) - Math.abs(a.factor) || b.factor - a.factor);
  const plain = (operator: string, a: Expr, b: Expr): Expr => ({ kind: "binary", operator, parts: [a, b] });
  let [sum, factor] = [first.node, first.factor];
  for (const term of others) {
    const size = Math.abs(term.factor);
    const isMultiple = factor % size === 0;
    const next = isMultiple ? term.node : binary("*", term.node, number(size));
    sum = plain(term.factor < 0 ? "-" : "+", binary("*", sum, number(isMultiple ? factor / size : factor)), next);
    factor = isMultiple ? size : 1;
  }
  return binary("*", sum, number(factor));
}

export function splitAddress(
  { start, stride }: ArrayPlace,
  position: Expr,
  isInt: (node: Expr) => boolean,
): SplitAddress {
  const all: Addend[] = [];
  const constant = gather(writesNothing(position) ? position : withoutPointers(position, all), 1, all);
  const base = all.map(pointerIn).find(Boolean) ?? start;
  const given = all.filter((term) => term.factor && !pointerIn(term));
  // Only the sum of floats is sure to be whole, so no factor may be taken out of it.
  const whole = (): Addend => ({ node: binary("+", sumOf(given), number(constant - Math.floor(constant))), factor: 1 });
  const terms = given.every(({ node }) => isInt(node)) ? given : [whole()];
  const offset = stride * Math.floor(constant);
  if (!terms.length) return { position, offset, text: () => plus(base as string, offset) };
  const bytes = terms.map(({ factor }) => Math.abs(factor * stride));
  const scale = SCALES.find((each) => bytes.includes(each) && bytes.every((step) => step % each === 0)) ?? 1;
  const variable = sumOf(terms.map(({ node, factor }) => ({ node, factor: (factor * stride) / scale })));
  const text = (register?: string): string =>
    plus(`${base ? `${base}+` : ""}${register}${scale > 1 ? `*${scale}` : ""}`, offset);
  return { position, offset, variable, text };
}
