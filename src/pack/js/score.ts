// Stores the score in the data, and writes the code that reads it.

import { binary, choose } from "../code/algebra.ts";
import { assign, type Expr, local, number, raw, sequence } from "../code/tree.ts";
import { PACKED_CELL, type ScoreForm } from "../plan/score.ts";
import type { DataString } from "./data.ts";

/** Returns the code that looks up the number of a track in a row. */
export function storeRows(
  key: string,
  { length, patterns, orders, shifts }: ScoreForm,
  trackCount: number,
  data: DataString,
  track: Expr,
  row: Expr,
  isByTime: () => boolean,
): Expr {
  const lookUp = (start: Expr, major: Expr, stride: number, minor: Expr): Expr =>
    data.at(binary("+", binary("+", binary("*", major, number(stride)), minor), start));
  if (!orders) return lookUp(data.add(key, patterns), track, length, row);

  // A position in a string is rounded down, so the quotient needs no rounding.
  const piece = raw`${row}/${length}`;
  const pieces = orders.length / trackCount;
  const forPiece = (name: string, list: readonly number[]): Expr => {
    if (!isByTime()) return lookUp(data.add(`${key} ${name}`, list), track, pieces, piece);
    const turned = list.map((_, at) => list[(at % trackCount) * pieces + Math.floor(at / trackCount)]);
    return lookUp(data.add(`${key} ${name}`, turned), raw`(${piece}|0)`, trackCount, track);
  };
  const start = data.add(`${key} patterns`, patterns);
  const cell = lookUp(start, forPiece("orders", orders), length, binary("%", row, number(length)));
  if (!shifts) return cell;
  const held = local();
  const isNote = binary(">", held, number(PACKED_CELL.release));
  return sequence([assign(held, cell), choose(isNote, binary("+", held, forPiece("shifts", shifts)), held)]);
}
