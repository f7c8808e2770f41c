// Plain objects whose properties read and write the machine's memory, so that ticks run as ordinary code.
import type { Storage } from "../../units/kit/fields.ts";
import type { Slot, Struct } from "../program/layout.ts";

export type TypedCells = Float32Array | Float64Array | Int32Array;

const ARRAY_OF = { f32: Float32Array, f64: Float64Array, i32: Int32Array } satisfies Record<Storage, unknown>;
const CELLS = Symbol("cells");

interface View {
  [CELLS]: TypedCells[];
}

// Views with the same names share a prototype, which keeps each tick monomorphic.
const prototypes = new Map<string, object>();

function prototypeFor(names: readonly string[]): object {
  const accessors = names.map((name, index) => [
    name,
    {
      get(this: View): number {
        return this[CELLS][index][0];
      },
      set(this: View, value: number): void {
        this[CELLS][index][0] = value;
      },
    },
  ]);
  return Object.defineProperties({}, Object.fromEntries(accessors));
}

/** An object with a property for the first cell of each of `cells`, and with the properties of `fixed`. */
export function createView<Result>(cells: Record<string, TypedCells>, fixed: object): Result {
  const key = Object.keys(cells).join();
  const prototype = prototypes.get(key) ?? prototypeFor(Object.keys(cells));
  prototypes.set(key, prototype);
  return Object.assign(Object.create(prototype), { [CELLS]: Object.values(cells) }, fixed);
}

/** A typed array, or nested arrays of them. A single number is an array of one. */
export function viewSlot<Result = TypedCells>(memory: ArrayBuffer, slot: Slot, base = 0): Result {
  const [outer = { length: 1, stride: 0 }, ...inner] = slot.dimensions;
  if (!inner.length) return new ARRAY_OF[slot.storage](memory, base + slot.offset, outer.length) as Result;
  const row = { ...slot, dimensions: inner };
  return Array.from({ length: outer.length }, (_, index) =>
    viewSlot(memory, row, base + index * outer.stride),
  ) as Result;
}

export function viewStruct<Result>(memory: ArrayBuffer, struct: Struct, base = 0, fixed = {}): Result {
  const numbers: Record<string, TypedCells> = {};
  const arrays: Record<string, unknown> = { ...fixed };
  for (const [name, slot] of Object.entries(struct)) {
    (slot.dimensions.length ? arrays : numbers)[name] = viewSlot(memory, slot, base);
  }
  return createView(numbers, arrays);
}

/** All of a slot's values, as its innermost arrays. */
export function rowsOfSlot(memory: ArrayBuffer, slot: Slot, base = 0): TypedCells[] {
  return [viewSlot<unknown>(memory, slot, base)].flat(slot.dimensions.length) as TypedCells[];
}
