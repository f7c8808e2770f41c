// Stores the score in the data, and writes the code that reads it.
import { PACKED_CELL, type ScoreForm } from "../plan/score.ts";
import type { DataString } from "./data.ts";
import { binary, choose } from "./syntax/algebra.ts";
import { assign, type Js, local, number, raw, sequence } from "./syntax/tree.ts";

/** Returns the code that looks up the number of a track in a row. */
export function storeRows(
  key: string,
  { length, patterns, orders, shifts }: ScoreForm,
  trackCount: number,
  data: DataString,
  track: Js,
  row: Js,
): Js {
  const lookUp = (start: Js, major: Js, stride: number, minor: Js): Js =>
    data.at(binary("+", binary("+", binary("*", major, number(stride)), minor), start));
  if (!orders) return lookUp(data.add(key, patterns), track, length, row);

  // A position in a string is rounded down, so the quotient needs no rounding.
  const piece = raw`${row}/${length}`;
  const forPiece = (name: string, list: readonly number[]): Js =>
    lookUp(data.add(`${key} ${name}`, list), track, orders.length / trackCount, piece);
  const start = data.add(`${key} patterns`, patterns);
  const cell = lookUp(start, forPiece("orders", orders), length, binary("%", row, number(length)));
  if (!shifts) return cell;
  const held = local();
  const isNote = binary(">", held, number(PACKED_CELL.release));
  return sequence([assign(held, cell), choose(isNote, binary("+", held, forPiece("shifts", shifts)), held)]);
}
