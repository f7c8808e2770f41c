// The memory that an exported module needs beyond its engine's.

import type { Aggregate, Binding } from "../../kernel/bindings.ts";
import { aggregateOf } from "../../kernel/bindings.ts";
import { bytesOf } from "../../vm/ibc/bytes.ts";
import { Allocator } from "../../vm/program/layout.ts";
import type { Builder } from "../ir/builder.ts";
import type { Value } from "../ir/ir.ts";
import { ALIGNMENT, type DataSegment, type Module } from "../ir/ir.ts";
import { bindSlot } from "../specialise/memory.ts";

export class MemoryPlan extends Allocator {
  readonly data: DataSegment[];

  constructor(engine: Module) {
    super(engine.memoryBytes);
    this.data = [...engine.data];
  }

  /** Single numbers are put in memory too, which keeps the loops that they bound from being unrolled. */
  placeTables(builder: Builder, tables: object): Aggregate<Value> {
    const placeOne = (table: number | readonly number[] | object): Binding<Value> => {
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
      return bindSlot(builder, slot);
    };
    return aggregateOf(Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, placeOne(table)])));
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
    const ends = [...segments.map(({ address }) => address), this.next];
    return starts.map((address, index) => ({ address, bytes: ends[index] - address })).filter(({ bytes }) => bytes);
  }
}
