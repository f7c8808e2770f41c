// Memory and constant lists, as the cells and lists that a kernel sees.

import type { Binding } from "../../kernel/bindings.ts";
import { Aggregate, Cell, List } from "../../kernel/bindings.ts";
import { BYTES_OF } from "../../units/kit/fields.ts";
import type { Slot, Struct } from "../../vm/program/layout.ts";
import type { Builder } from "../ir/builder.ts";
import { type Block, isLocal, type Place, type Region, type Value } from "../ir/ir.ts";
import { withPlaces } from "../ir/streams.ts";

export type Members = Record<string, Binding<Value>>;

/** A small array is cleared by stores. A `zero` is a call out of the module, and no pass can see what it touches. */
const MOST_BYTES_STORED = 512;

/** A list whose items only a constant can choose from. */
export function fixedList(items: readonly Binding<Value>[]): List<Value> {
  return new List<Value>(
    () => items.length,
    (index) => {
      if (isLocal(index) || !(index in items)) throw new Error("an index must be a constant inside this list");
      return items[index];
    },
  );
}

export function placeOf(
  slot: Pick<Slot, "storage" | "offset" | "steady">,
  address: Value = 0,
  region: Region = slot,
): Place {
  const { storage, offset } = slot;
  return isLocal(address)
    ? { storage, address, offset, region }
    : { storage, address: undefined, offset: offset + address, region };
}

export function bindSlot(builder: Builder, slot: Slot, address: Value = 0, region: Region = slot): Binding<Value> {
  const place = placeOf(slot, address, region);
  if (!slot.dimensions.length) {
    return new Cell(
      () => builder.load(place),
      (value) => builder.store(place, value),
    );
  }
  const [outer, ...dimensions] = slot.dimensions;
  const at = (index: Value): Binding<Value> => {
    const distance = builder.compute("*", builder.convert(index, "int"), outer.stride);
    // A load or a store adds a constant offset at no cost.
    const offset = place.offset + (isLocal(distance) ? 0 : distance);
    const moving = builder.compute("+", place.address ?? 0, isLocal(distance) ? distance : 0);
    return bindSlot(builder, { ...slot, dimensions, offset }, moving, region);
  };
  const fill = (): void => {
    const bytes = outer.length * outer.stride;
    if (slot.storage !== "f64" || bytes > MOST_BYTES_STORED) builder.zero(place, bytes);
    else
      for (let done = 0; done < bytes; done += BYTES_OF.f64)
        builder.store({ ...place, offset: place.offset + done }, 0);
  };
  return new List(() => outer.length, at, fill);
}

/** `others` are members that are not in memory, or not as the struct has them. */
export function bindStruct(builder: Builder, struct: Struct, address?: Value, others: Members = {}): Aggregate<Value> {
  const members = { ...others };
  return new Aggregate((name) => (members[name] ??= struct[name] && bindSlot(builder, struct[name], address)));
}

/** One cell of a slot that has dimensions. */
export function cellAt(list: Binding<Value>, ...indices: Value[]): Cell<Value> {
  return indices.reduce<Binding<Value>>((outer, index) => (outer as List<Value>).at(index), list) as Cell<Value>;
}

/** Lists of numbers. One is put in memory only when its place is asked for, or an index is not known until it runs. */
export class ConstantPool {
  private readonly numbers: number[] = [];
  private readonly starts = new Map<string, number>();
  private readonly region: Region = { constant: true };

  private readonly scratchRegion: Region = {};

  constructor(private readonly builder: Builder) {}

  get bytes(): Uint8Array {
    return new Uint8Array(Float64Array.from(this.numbers).buffer);
  }

  list(items: readonly number[]): List<Value> {
    return new List<Value>(
      () => items.length,
      (index) => {
        if (!isLocal(index)) return items[index] ?? Number.NaN;
        const dimensions = [{ length: items.length, stride: BYTES_OF.f64 }];
        const slot: Slot = { storage: "f64", offset: this.startOf(items) * BYTES_OF.f64, dimensions };
        return cellAt(bindSlot(this.builder, slot, undefined, this.region), index);
      },
    );
  }

  /** They lie side by side. */
  placesOf(...values: number[]): Place[] {
    const start = this.startOf(values) * BYTES_OF.f64;
    return values.map((_, index) => ({ storage: "f64", offset: start + index * BYTES_OF.f64, region: this.region }));
  }

  /** A place that anything may be written to, since nothing reads it. */
  get scratch(): Place {
    return { ...this.placesOf(Number.NaN)[0], region: this.scratchRegion };
  }

  /** Its places count from 0 until its address is known, which depends on all that comes before it in memory. */
  placedAt(address: number, block: Block): Block {
    const isOwn = ({ region }: Place): boolean => region === this.region || region === this.scratchRegion;
    return withPlaces(block, (place) => (isOwn(place) ? { ...place, offset: address + place.offset } : place));
  }

  private startOf(items: readonly number[]): number {
    const key = items.join();
    if (!this.starts.has(key)) {
      this.starts.set(key, this.numbers.length);
      for (const item of items) this.numbers.push(item);
    }
    return this.starts.get(key) as number;
  }
}
