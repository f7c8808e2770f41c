// Fields as elements of a player's flat arrays.

import { type Binding, List } from "../../../kernel/bindings.ts";
import { cellsIn, roundUp } from "../../plan/state.ts";
import { binary } from "../syntax/algebra.ts";
import { call, index, type Js, member, number } from "../syntax/tree.ts";
import { constantTerm, PassableList, type Term } from "./terms.ts";
import type { CellFacts, Translator } from "./translator.ts";

export interface FlatField extends CellFacts {
  readonly label: string;
  readonly array: Js;
  /** The room of each dimension, and its length as the unit sees it, if that is less. */
  readonly rooms: readonly number[];
  lengthOf?(dimension: number): Term;
}

export function fill(array: Js, label: string, ...range: Js[]): Js {
  return call(member(array, "fill"), [number(0), ...range], { reads: new Set(), writes: new Set([label]) });
}

export function fieldAt(translator: Translator, field: FlatField, offset: Js, dimension = 0): Binding<Term> {
  const { label, array, rooms, lengthOf = () => constantTerm(rooms[dimension]) } = field;
  if (dimension === rooms.length) return translator.cellAt(index(array, offset, label), field);
  const stride = roundUp(cellsIn(rooms.slice(dimension + 1)));
  return new PassableList(offset, (start) => {
    const past = (count: Js): Js => binary("+", start, binary("*", count, number(stride)));
    return new List<Term>(
      () => lengthOf(dimension),
      (at) => fieldAt(translator, field, past(at.js), dimension + 1),
      () => translator.emit(fill(array, label, start, past(number(rooms[dimension])))),
    );
  });
}
