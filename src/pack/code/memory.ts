// Fields as elements of a player's flat arrays.

import { type Binding, List } from "../../kernel/bindings.ts";
import { cellsIn } from "../plan/state.ts";
import { binary } from "./algebra.ts";
import { constantTerm, PassableList, type Term } from "./terms.ts";
import type { CellFacts, Translator } from "./translator.ts";
import { call, type Expr, index, member, number } from "./tree.ts";

export interface FlatField extends CellFacts {
  readonly label: string;
  readonly array: Expr;
  /** The room of each dimension, and its length as the unit sees it, if that is less. */
  readonly rooms: readonly number[];
  lengthOf?(dimension: number): Term;
}

export function fill(array: Expr, label: string, ...range: Expr[]): Expr {
  return call(member(array, "fill"), [number(0), ...range], { reads: new Set(), writes: new Set([label]) });
}

export function fieldAt(translator: Translator, field: FlatField, offset: Expr, dimension = 0): Binding<Term> {
  const { label, array, rooms, lengthOf = () => constantTerm(rooms[dimension]) } = field;
  if (dimension === rooms.length) return translator.cellAt(index(array, offset, label), field);
  const { roundUp } = translator.globals.dialect;
  const stride = roundUp(cellsIn(rooms.slice(dimension + 1), roundUp));
  return new PassableList(offset, (start) => {
    const past = (count: Expr): Expr => binary("+", start, binary("*", count, number(stride)));
    return new List<Term>(
      () => lengthOf(dimension),
      (at) => fieldAt(translator, field, past(at.expr), dimension + 1),
      () => translator.emit(fill(array, label, start, past(number(rooms[dimension])))),
    );
  });
}
