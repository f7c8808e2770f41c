// Writes out the items of patterns, tracks and the song, with their groups and repeats.

import { plural } from "../../vm/errors.ts";
import { concatenate } from "../../vm/machine/tables.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { checkLimit, Mistake, type Origin } from "../diagnostics.ts";
import type { Scope } from "../expand/scope.ts";
import { type Expression, type Item, isBarLine, type Operation, pathOf, type Word } from "../syntax/tree.ts";
import type { Assembling } from "../values/stored-values.ts";
import { rowsIn } from "./meters.ts";

/** What the items of one kind of line mean. */
export interface ItemReader<Result> {
  readonly scope: Scope;
  /** For a repeat that is given in bars. */
  readonly rowsPerBar: number;
  read(word: Word, item: Item): readonly Result[];
  readChord?(item: Item): Result;
  /** May join items that the parser could not know to belong together. */
  regroup?(items: readonly Item[]): readonly Item[];
  /** Any but `*`. */
  modifier(operation: Operation, origin: Origin): (result: Result) => Result;
  rowsOf(result: Result): number;
}

const REPEATS = { min: 1, max: LIMITS.rows.max };
/** Each modifier and group passes over its cells again. The limit on cells allows this many passes for each. */
const PASSES_PER_CELL = 4;

export function expressionOf(word: Word): Expression {
  return /^[\d.]/.test(word.text) ? { kind: "numeral", ...word } : pathOf(word);
}

export class SequenceReader {
  private repeatedCells = 0;
  private passedCells = 0;

  constructor(private readonly context: Assembling) {}

  read<Result>(items: readonly Item[], reader: ItemReader<Result>): readonly Result[] {
    const parts = (reader.regroup?.(items) ?? items).map(
      (item) => this.context.report.attempt(() => this.readItem(item, reader)) ?? [],
    );
    return parts.length === 1 ? parts[0] : concatenate(parts);
  }

  /** The name that a word stands for, which need not be one that exists. */
  nameOf(word: Word, scope: Scope): string {
    return /^[\d.-]/.test(word.text) ? word.text : this.context.calculator.name(pathOf(word), scope);
  }

  /** The semitones of a `+` or a `-`. */
  interval({ operator, operand }: Operation, scope: Scope, origin: Origin): number {
    const { calculator } = this.context;
    const { amount, measure } = calculator.quantity(calculator.evaluate(operand, scope));
    if (operator === "@" || !Number.isInteger(amount) || (measure !== "number" && measure !== "semitones")) {
      throw new Mistake(origin, "a pattern is transposed by whole semitones", "write it like `rise+5` or `rise-1oct`");
    }
    return operator === "+" ? amount : -amount;
  }

  private readItem<Result>(item: Item, reader: ItemReader<Result>): readonly Result[] {
    const origin = reader.scope.at(item.span);
    let results = this.readContent(item, reader, origin);
    // A word that gives many cells is a pattern within a pattern, and they count like a repeat's.
    if ("text" in item.content) this.count(1, Math.max(results.length, 1), origin);
    else this.count(results.length, 1, origin);
    for (const modifier of item.modifiers) {
      const isRepeat = modifier.operator === "*";
      const times = isRepeat ? this.repeatsOf(modifier.operand, results, reader) : 1;
      this.count(results.length, times, origin);
      results = isRepeat ? repeated(results, times) : results.map(reader.modifier(modifier, origin));
    }
    return results;
  }

  private readContent<Result>(item: Item, reader: ItemReader<Result>, origin: Origin): readonly Result[] {
    const { content, isChord } = item;
    if ("text" in content) return reader.read(content, item);
    if (content.every(isBarLine)) throw new Mistake(origin, `this ${isChord ? "chord" : "group"} is empty`);
    if (!isChord) return this.read(content, reader);
    if (!reader.readChord) throw new Mistake(origin, "a chord belongs in a `.pattern`");
    return [reader.readChord(item)];
  }

  /** A repeat is a count, or a length to fill. */
  private repeatsOf<Result>(operand: Expression, results: readonly Result[], reader: ItemReader<Result>): number {
    const { calculator } = this.context;
    const value = calculator.evaluate(operand, reader.scope);
    if (value.kind !== "quantity" || !value.count) return calculator.number(value, "a repeat", REPEATS);
    const once = results.reduce((sum, result) => sum + reader.rowsOf(result), 0);
    const rows = rowsIn(value, reader.rowsPerBar, calculator);
    if (!once || rows % once === 0) return once ? rows / once : 1;
    throw new Mistake(value.origin, `repeats of ${plural(once, "row")} cannot fill ${plural(rows, "row")}`);
  }

  private count(cells: number, times: number, origin: Origin): void {
    this.repeatedCells += cells * (times - 1);
    this.passedCells += cells;
    checkLimit("cells", Math.max(this.repeatedCells, this.passedCells / PASSES_PER_CELL), origin);
  }
}

function repeated<Result>(once: readonly Result[], times: number): Result[] {
  const results = new Array<Result>(once.length * times);
  for (let index = 0; index < results.length; index++) results[index] = once[index % once.length];
  return results;
}
