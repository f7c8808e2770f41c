// What a lifted expression can stand for while a program is being specialised. Only numbers reach the code.
import { BYTES_OF } from "../../units/kit/fields.ts";
import type { Slot, Struct } from "../../vm/program/layout.ts";
import type { Builder } from "../ir/builder.ts";
import { isLocal, type Place, type Region, type Value } from "../ir/ir.ts";

/** Somewhere to keep a number. */
export class Cell {
  constructor(
    readonly read: () => Value,
    readonly write: (value: Value) => void,
  ) {}
}

export class Sequence {
  constructor(
    readonly length: number,
    readonly at: (index: Value) => Thing,
    readonly zero?: () => void,
  ) {}
}

export class Bundle {
  constructor(readonly members: Readonly<Record<string, Thing>>) {}
}

export type Thing = Value | Cell | Sequence | Bundle;

export function isValue(thing: Thing | undefined): thing is Value {
  return typeof thing === "number" || (thing !== undefined && "id" in thing);
}

/** Items that only a constant can choose from. */
export function fixedSequence(items: readonly Thing[]): Sequence {
  return new Sequence(items.length, (index) => {
    if (isLocal(index) || !(index in items)) throw new Error("an index must be a constant inside this list");
    return items[index];
  });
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

export function thingInMemory(
  builder: Builder,
  slot: Slot,
  address: Value = 0,
  region: Region = slot,
): Cell | Sequence {
  const place = placeOf(slot, address, region);
  if (!slot.dimensions.length) {
    return new Cell(
      () => builder.load(place),
      (value) => builder.store(place, value),
    );
  }
  const [outer, ...dimensions] = slot.dimensions;
  const at = (index: Value): Thing => {
    const distance = builder.compute("*", builder.convert(index, "int"), outer.stride);
    // An access adds its offset for nothing.
    const offset = place.offset + (isLocal(distance) ? 0 : distance);
    const moving = builder.compute("+", place.address ?? 0, isLocal(distance) ? distance : 0);
    return thingInMemory(builder, { ...slot, dimensions, offset }, moving, region);
  };
  return new Sequence(outer.length, at, () => builder.zero(place, outer.length * outer.stride));
}

export function structInMemory(builder: Builder, struct: Struct, address?: Value): Bundle {
  const members: Record<string, Thing> = {};
  for (const name in struct) members[name] = thingInMemory(builder, struct[name], address);
  return new Bundle(members);
}

/** Lists of numbers. One is put in memory only when its place is asked for, or an index is not known until it runs. */
export class ConstantPool {
  private readonly numbers: number[] = [];
  private readonly starts = new Map<string, number>();
  private readonly region: Region = { constant: true };

  constructor(
    private readonly builder: Builder,
    readonly address: number,
  ) {}

  get bytes(): Uint8Array {
    return new Uint8Array(Float64Array.from(this.numbers).buffer);
  }

  sequence(items: readonly number[]): Sequence {
    return new Sequence(items.length, (index) => {
      if (!isLocal(index)) return items[index] ?? Number.NaN;
      const dimensions = [{ length: items.length, stride: BYTES_OF.f64 }];
      const slot: Slot = { storage: "f64", offset: this.address + this.startOf(items) * BYTES_OF.f64, dimensions };
      return (thingInMemory(this.builder, slot, undefined, this.region) as Sequence).at(index);
    });
  }

  /** They lie side by side. */
  placesOf(...values: number[]): Place[] {
    const start = this.address + this.startOf(values) * BYTES_OF.f64;
    return values.map((_, index) => ({ storage: "f64", offset: start + index * BYTES_OF.f64, region: this.region }));
  }

  /** A place that anything may be written to, since nothing reads it. */
  get scratch(): Place {
    return { ...this.placesOf(Number.NaN)[0], region: {} };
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
