// The memory that an exported module needs beyond its engine's.
import { BYTES_OF, type Field, type Fields } from "../../units/kit/fields.ts";
import { bytesOf } from "../../vm/ibc/bytes.ts";
import type { Slot, Struct } from "../../vm/program/layout.ts";
import type { Builder } from "../ir/builder.ts";
import { ALIGNMENT, aligned, type DataSegment, type Module } from "../ir/ir.ts";
import { Bundle, type Thing, thingInMemory } from "../specialise/memory.ts";

export class MemoryPlan {
  readonly data: DataSegment[];
  bytes = 0;

  constructor(engine: Module) {
    this.data = [...engine.data];
    this.reserve(engine.memoryBytes);
  }

  /** Returns the address. */
  reserve(bytes: number): number {
    const address = this.bytes;
    this.bytes += aligned(bytes);
    return address;
  }

  /** A number or a list of them. */
  private place({ storage, lengths }: Field): Slot {
    const stride = BYTES_OF[storage];
    const dimensions = lengths.map((length) => ({ length, stride }));
    return { storage, offset: this.reserve(stride * (lengths[0] ?? 1)), dimensions };
  }

  placeAll(fields: Fields): Struct {
    return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, this.place(field)]));
  }

  /** Single numbers are put in memory too, which keeps the loops that they bound from being unrolled. */
  placeTables(builder: Builder, tables: object): Bundle {
    const placeOne = (table: number | readonly number[] | object): Thing => {
      if (typeof table !== "number" && !Array.isArray(table)) return this.placeTables(builder, table);
      const numbers: number[] = [table].flat();
      const isWhole = numbers.every((number) => (number | 0) === number);
      const slot = this.place({
        storage: isWhole ? "i32" : "f64",
        lengths: Array.isArray(table) ? [table.length] : [],
      });
      this.data.push({
        address: slot.offset,
        bytes: bytesOf(isWhole ? Int32Array.from(numbers) : Float64Array.from(numbers)),
      });
      return thingInMemory(builder, slot);
    };
    return new Bundle(Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, placeOne(table)])));
  }

  /** The data in order of address, with neighbours joined across the padding between them. */
  segments(): DataSegment[] {
    const groups: DataSegment[][] = [];
    let end = Number.NEGATIVE_INFINITY;
    for (const segment of this.data.filter(({ bytes }) => bytes.length).sort((a, b) => a.address - b.address)) {
      if (segment.address - end >= ALIGNMENT) groups.push([]);
      groups[groups.length - 1].push(segment);
      end = segment.address + segment.bytes.length;
    }
    return groups.map((group) => {
      const [{ address }, last] = [group[0], group[group.length - 1]];
      const bytes = new Uint8Array(last.address + last.bytes.length - address);
      for (const part of group) bytes.set(part.bytes, part.address - address);
      return { address, bytes };
    });
  }

  /** All that is not data. */
  gaps(): { address: number; bytes: number }[] {
    const segments = this.segments();
    const starts = [0, ...segments.map(({ address, bytes }) => address + bytes.length)];
    const ends = [...segments.map(({ address }) => address), this.bytes];
    return starts.map((address, index) => ({ address, bytes: ends[index] - address })).filter(({ bytes }) => bytes);
  }
}
