// Fields as elements of a player's flat arrays.

import type { Binding } from "../../../kernel/bindings.ts";
import { Cell, List } from "../../../kernel/bindings.ts";
import type { PlannedField } from "../../plan/state.ts";
import { cellsIn, roundUp } from "../../plan/state.ts";
import { binary } from "../syntax/algebra.ts";
import type { Js } from "../syntax/tree.ts";
import { assign, call, index, member, number } from "../syntax/tree.ts";
import type { Term } from "./terms.ts";
import { constantTerm, PassableList } from "./terms.ts";
import type { Translator } from "./translator.ts";

export interface FlatField extends Partial<Pick<PlannedField, "rooms" | "storage">> {
  readonly label: string;
  readonly array: Js;
  /** The length of a dimension as the unit sees it, if that is not its room. */
  lengthOf?(dimension: number): Term;
  /** What is done to a value before it is stored, since the array may be wider than the field. */
  readonly conversion?: "fround" | "toInt";
}

/** Writes to a field that nothing reads are dropped. */
export function storedCell(
  translator: Translator,
  place: Js,
  { label, storage, conversion }: Omit<FlatField, "array">,
): Cell<Term> {
  const write = (value: Term): void => {
    const isFit = !conversion || (conversion === "toInt" ? value.isInt : value.js.kind === "number");
    const { js } = isFit ? value : translator.operate(conversion, value);
    if (translator.globals.isRead(label)) translator.emit(assign(place, js));
  };
  return new Cell<Term>(() => ({ js: place, isInt: storage === "i32" }), write);
}

export function fill(array: Js, label: string, ...range: Js[]): Js {
  return call(member(array, "fill"), [number(0), ...range], { reads: new Set(), writes: new Set([label]) });
}

export function fieldAt(translator: Translator, field: FlatField, offset: Js, dimension = 0): Binding<Term> {
  const { label, array, rooms = [], lengthOf = () => constantTerm(rooms[dimension]) } = field;
  if (dimension === rooms.length) return storedCell(translator, index(array, offset, label), field);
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
