// Writes out the items of patterns and tracks, with their groups and repeats.

import { concatenate } from "../../vm/machine/tables.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { checkLimit, Mistake, type Origin } from "../diagnostics.ts";
import type { Scope } from "../expand/scope.ts";
import type { Item, Operation, Word } from "../syntax/tree.ts";
import type { Assembling } from "./stored-values.ts";

/** What the words of a pattern or of a track mean, and its modifiers other than `*`. */
export interface ItemReader<Result> {
  read(word: Word): Result;
  modifier(operation: Operation, origin: Origin): (result: Result) => Result;
}

const REPEATS = { min: 1, max: LIMITS.rows.max };
/** Each modifier and group passes over its cells again. The limit on cells allows this many passes for each. */
const PASSES_PER_CELL = 4;

export class SequenceReader {
  private repeatedCells = 0;
  private passedCells = 0;

  constructor(private readonly context: Assembling) {}

  read<Result>(items: readonly Item[], scope: Scope, reader: ItemReader<Result>): Result[] {
    const parts = items.map((item) => this.context.report.attempt(() => this.readItem(item, scope, reader)) ?? []);
    return parts.length === 1 ? parts[0] : concatenate(parts);
  }

  private readItem<Result>({ span, content, modifiers }: Item, scope: Scope, reader: ItemReader<Result>): Result[] {
    const { calculator } = this.context;
    const origin = scope.at(span);
    if (!("text" in content || content.length)) throw new Mistake(origin, "this group is empty");
    let results = "text" in content ? [reader.read(content)] : this.read(content, scope, reader);
    this.count(results.length, 1, origin);
    for (const modifier of modifiers) {
      const isRepeat = modifier.operator === "*";
      const times = isRepeat ? calculator.number(calculator.evaluate(modifier.operand, scope), "a repeat", REPEATS) : 1;
      this.count(results.length, times, origin);
      results = isRepeat ? repeated(results, times) : results.map(reader.modifier(modifier, origin));
    }
    return results;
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
