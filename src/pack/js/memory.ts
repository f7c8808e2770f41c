// Fields as elements of a player's flat arrays.
import type { Field } from "../../units/kit/fields.ts";
import { binary } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { assign, call, index, type Js, member, number } from "./js.ts";
import { writeOperation } from "./natives.ts";
import { constant, type Place, type Row, type Term, term } from "./terms.ts";

export interface FlatField {
  readonly label: string;
  readonly array: Js;
  /** The room that each dimension has, outermost first. */
  readonly rooms: readonly number[];
  /** The length of a dimension, as the unit sees it. */
  lengthOf(dimension: number): Term;
  readonly isRounded?: boolean;
}

/** A large number is cheapest with one digit and an exponent. */
export function roundUp(count: number): number {
  const unit = count < 100 ? 1 : 10 ** Math.floor(Math.log10(count));
  return Math.ceil(count / unit) * unit;
}

export function sizeOf(rooms: readonly number[]): number {
  return rooms.reduceRight((size, room) => room * roundUp(size), 1);
}

export function roomsOf(field: Field, others: readonly Field[], lineLength: number): number[] {
  const rooms = field.lengths.map((_, dimension) => Math.max(...others.map(({ lengths }) => lengths[dimension])));
  return field.isLine ? rooms.with(-1, lineLength) : rooms;
}

export function thingAt(globals: Globals, field: FlatField, offset: Js, dimension = 0): Place | Row {
  const { label, array, rooms } = field;
  if (dimension === rooms.length) {
    const element = index(array, offset, label);
    return {
      kind: "place",
      read: () => term(element),
      write(value) {
        const isRounded = field.isRounded && value.kind !== "number";
        return globals.isRead(label)
          ? assign(element, isRounded ? writeOperation(globals, "fround", [value]) : value)
          : undefined;
      },
    };
  }
  const stride = roundUp(sizeOf(rooms.slice(dimension + 1)));
  return {
    kind: "row",
    length: () => field.lengthOf(dimension),
    at: (at) => thingAt(globals, field, binary("+", offset, binary("*", at.js, number(stride))), dimension + 1),
    zero() {
      const range = [number(0), offset, binary("+", offset, number(rooms[dimension] * stride))];
      return call(member(array, "fill"), range, { reads: new Set(), writes: new Set([label]) });
    },
    handle: { js: offset, from: (other) => thingAt(globals, field, other, dimension) as Row },
  };
}

/** A field that a packed player does without. */
export function fixedPlace(value: number): Place {
  return { kind: "place", read: () => constant(value), write: () => undefined };
}
