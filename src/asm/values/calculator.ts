// The values of expressions.
import { parseNote } from "../../vm/program/names.ts";
import { DEFAULT_BPM } from "../../vm/program/program.ts";
import { suggest } from "../../vm/suggest.ts";
import { checkLimit, Mistake, type Origin, textOf } from "../diagnostics.ts";
import type { NamedExpression, Scope } from "../expand/scope.ts";
import { type Expression, type Operation, type Path, soleWord } from "../syntax/tree.ts";
import {
  BEATS_PER_WHOLE_NOTE,
  beatsIn,
  DEFAULT_GRID,
  MEASURE_NAMES,
  type MusicalCount,
  musicalTime,
  parseQuantity,
  type Quantity,
  type RowGrid,
  SUFFIX_LIST,
} from "./quantities.ts";

export type ArgumentValue = { readonly origin: Origin } & (
  | ({ readonly kind: "quantity" } & Quantity)
  | { readonly kind: "text"; readonly text: string }
  /** Names that are not constants: a choice, a note, a label or a port, as the place that takes them decides. */
  | { readonly kind: "path"; readonly path: Path; readonly scope: Scope }
  | { readonly kind: "point"; readonly at: ArgumentValue; readonly value: ArgumentValue }
  | { readonly kind: "list"; readonly items: readonly ArgumentValue[] }
);

/** How many expressions can nest within one pair of parentheses: list, point, sum, product, negation and so on. */
const EXPRESSIONS_PER_LEVEL = 8;

function isPlain({ measure }: Quantity): boolean {
  return measure === "number" || measure === "fraction";
}

function scaled({ bars, rows }: MusicalCount, factor: number): MusicalCount {
  return { bars: bars * factor, rows: rows * factor };
}

/** A value that is not a list is a list of one. */
export function itemsOf(value: ArgumentValue): readonly ArgumentValue[] {
  return value.kind === "list" ? value.items : [value];
}

export class Calculator {
  bpm = DEFAULT_BPM;
  grid = DEFAULT_GRID;
  private values = new Map<NamedExpression, ArgumentValue>();
  private readonly open = new Set<NamedExpression>();
  private depth = 0;
  private listItemCount = 0;

  /** Forgets the values of constants, since times in beats were worked out at the old tempo. */
  setTempo(bpm: number, grid: RowGrid): void {
    this.bpm = bpm;
    this.grid = grid;
    this.values = new Map();
  }

  evaluate(expression: Expression, scope: Scope): ArgumentValue {
    const origin = scope.at(expression.span);
    // The parser limits the parentheses of one line, but constants can put such lines inside each other.
    checkLimit("nesting", this.depth / EXPRESSIONS_PER_LEVEL, origin);
    this.depth++;
    try {
      const value = this.compute(expression, scope, origin);
      if (value.kind !== "list") return value;
      this.listItemCount += value.items.length;
      checkLimit("listItems", this.listItemCount, origin);
      return value;
    } finally {
      this.depth--;
    }
  }

  private compute(expression: Expression, scope: Scope, origin: Origin): ArgumentValue {
    const evaluate = (part: Expression): ArgumentValue => this.evaluate(part, scope);
    switch (expression.kind) {
      case "numeral": {
        const quantity = parseQuantity(expression.text, this.bpm, this.grid);
        if (quantity) return { kind: "quantity", origin, ...quantity };
        throw new Mistake(origin, `\`${expression.text}\` has an unknown unit`, `the units are ${SUFFIX_LIST}`);
      }
      case "text":
        return { kind: "text", origin, text: expression.text };
      case "path":
        return this.named(expression, scope);
      case "negation": {
        const { amount, measure, count } = this.quantity(evaluate(expression.operand));
        return { kind: "quantity", origin, amount: 0 - amount, measure, count: count && scaled(count, -1) };
      }
      case "chain":
        return { kind: "quantity", origin, ...this.chain(expression.first, expression.rest, scope, origin) };
      case "point":
        return { kind: "point", origin, at: evaluate(expression.at), value: evaluate(expression.value) };
      case "list":
        return { kind: "list", origin, items: expression.items.flatMap((item) => itemsOf(evaluate(item))) };
    }
  }

  quantity(value: ArgumentValue): Quantity {
    if (value.kind === "quantity") return value;
    if (value.kind === "path") {
      const name = textOf(value.path.span);
      const note = parseNote(name);
      if (note !== undefined) return { amount: note, measure: "note" };
      const known = value.scope.chain.flatMap(({ bindings }) => [...bindings.keys()]);
      throw new Mistake(value.origin, `\`${name}\` is not defined`, suggest(name, known));
    }
    const text = textOf(value.origin.span);
    const isDecimalComma = /^[-+\u2212]?\d+,\d\S*$/.test(text);
    const hint = isDecimalComma ? `decimals take a point: \`${text.replace(",", ".")}\`` : undefined;
    throw new Mistake(value.origin, `expected one number, but this is a ${value.kind}`, hint);
  }

  /** A number with no unit, within a range. */
  number(value: ArgumentValue, subject: string, { min, max }: { min: number; max: number }, isWhole = true): number {
    const quantity = this.quantity(value);
    const { amount } = quantity;
    const range = `${subject} is a ${isWhole ? "whole " : ""}number from ${min} to ${max}`;
    if (!isPlain(quantity)) {
      throw new Mistake(value.origin, `${subject} cannot be ${MEASURE_NAMES[quantity.measure]}`, range);
    }
    if (amount >= min && amount <= max && (!isWhole || Number.isInteger(amount))) return amount;
    throw new Mistake(value.origin, `${amount} is out of range for ${subject}`, range);
  }

  /** A name that is being defined or looked for. A macro's parameter stands for the name that it was given. */
  name(expression: Expression, scope: Scope): string {
    const word = soleWord(expression);
    if (!word) throw new Mistake(scope.at(expression.span), "expected a name");
    const binding = scope.lookUp(word.text);
    if (!binding?.isParameter) return word.text;
    return this.within(binding, expression, scope, () => this.name(binding.expression, binding.scope));
  }

  asSeconds(quantity: Quantity): Quantity {
    if (quantity.measure !== "fraction") return quantity;
    const rows = quantity.amount * BEATS_PER_WHOLE_NOTE * this.grid.rowsPerBeat;
    return musicalTime({ bars: 0, rows }, this.bpm, this.grid);
  }

  /** The beats of a note value, or of a time that was written in bars, beats or rows. */
  beatsOf(value: ArgumentValue): number | undefined {
    const count = value.kind === "quantity" ? this.asSeconds(value).count : undefined;
    return count && beatsIn(count, this.grid);
  }

  private named(path: Path, scope: Scope): ArgumentValue {
    const origin = scope.at(path.span);
    const binding = scope.lookUp(soleWord(path)?.text ?? "");
    if (!binding) return { kind: "path", origin, path, scope };
    const value =
      this.values.get(binding) ??
      this.within(binding, path, scope, () => this.evaluate(binding.expression, binding.scope));
    this.values.set(binding, value);
    // An error is shown where a macro's argument was written, but where a constant is used.
    return binding.isParameter || value.kind === "path" ? value : { ...value, origin };
  }

  private within<Result>(binding: NamedExpression, { span }: Expression, scope: Scope, action: () => Result): Result {
    if (this.open.has(binding)) throw new Mistake(scope.at(span), `\`${textOf(span)}\` is defined in terms of itself`);
    checkLimit("nesting", this.open.size, scope.at(span));
    this.open.add(binding);
    try {
      return action();
    } finally {
      this.open.delete(binding);
    }
  }

  private chain(first: Expression, rest: readonly Operation[], scope: Scope, origin: Origin): Quantity {
    let result = this.quantity(this.evaluate(first, scope));
    for (const [index, { operator, operand }] of rest.entries()) {
      const right = this.quantity(this.evaluate(operand, scope));
      const combined = this.combine(result, operator, right);
      if (!combined) {
        const sum = `${MEASURE_NAMES[result.measure]} ${operator} ${MEASURE_NAMES[right.measure]}`;
        throw new Mistake(origin, `${sum} has no meaning`, "give both sides units of one kind");
      }
      if (!Number.isFinite(combined.amount)) throw new Mistake(origin, "this divides by zero, or is too large");
      const isFraction =
        index === 0 && operator === "/" && [first, operand].every((part) => /^\d+$/.test(textOf(part.span)));
      const count = combined.measure === "seconds" ? this.combineCounts(result, operator, right) : undefined;
      result = isFraction ? { ...combined, measure: "fraction" } : { ...combined, count };
    }
    return { amount: result.amount, measure: result.measure, count: result.count };
  }

  /** The count of a time that `combine` has made, unless seconds went into it. */
  private combineCounts(left: Quantity, operator: Operation["operator"], right: Quantity): MusicalCount | undefined {
    if (operator === "/") return left.count && scaled(left.count, 1 / right.amount);
    if (operator === "*")
      return left.count ? scaled(left.count, right.amount) : right.count && scaled(right.count, left.amount);
    const [a, b] = [this.asSeconds(left).count, this.asSeconds(right).count];
    const sign = operator === "+" ? 1 : -1;
    return a && b && { bars: a.bars + sign * b.bars, rows: a.rows + sign * b.rows };
  }

  private combine(left: Quantity, operator: Operation["operator"], right: Quantity): Quantity | undefined {
    if (operator === "*" || operator === "/") {
      const amount = operator === "*" ? left.amount * right.amount : left.amount / right.amount;
      if (operator === "/" && left.measure === right.measure) return { amount, measure: "number" };
      if (left.measure === "number" && operator === "*") return { amount, measure: right.measure };
      if (isPlain(right) || right.measure === "ratio") return { amount, measure: left.measure };
      return operator === "*" && (isPlain(left) || left.measure === "ratio")
        ? { amount, measure: right.measure }
        : undefined;
    }
    const [a, b] = [left, right].some(({ measure }) => measure === "seconds")
      ? [this.asSeconds(left), this.asSeconds(right)]
      : [left, right];
    const amount = operator === "+" ? a.amount + b.amount : a.amount - b.amount;
    if (a.measure === "note" && b.measure === "note") {
      return operator === "-" ? { amount, measure: "semitones" } : undefined;
    }
    if (a.measure === b.measure) return { amount, measure: a.measure };
    if (a.measure === "note" && (b.measure === "semitones" || b.measure === "number")) {
      return { amount, measure: "note" };
    }
    return isPlain(a) && isPlain(b) ? { amount, measure: "number" } : undefined;
  }
}
