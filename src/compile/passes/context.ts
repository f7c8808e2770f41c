// What a pass may use to emit new code for one instrument.

import { BYTES_OF } from "../../units/kit/fields.ts";
import type { Builder } from "../ir/builder.ts";
import type { Local, Place } from "../ir/ir.ts";
import type { ConstantPool } from "../specialise/memory.ts";

export interface PassContext {
  readonly builder: Builder;
  readonly pool: ConstantPool;
  readonly cache: CacheSlots;
}

/** Memory that each voice has for the compiler's own use. It starts as zeros, and no snapshot holds it. */
export class CacheSlots {
  bytes = 0;
  /** The places that have not been paired yet. Their offsets may still change. */
  private readonly movable = new Set<Place>();

  constructor(private readonly address: Local) {}

  take({ type }: Pick<Local, "type">): Place {
    const place: Place = {
      storage: type === "int" ? "i32" : "f64",
      address: this.address,
      offset: this.nextOffset(),
      region: {},
    };
    this.movable.add(place);
    return place;
  }

  /** Moves two of its places side by side if both are free to move, so that one instruction can load them. */
  pair(places: readonly { offset: number }[]): void {
    if (!places.every((place) => this.movable.has(place as Place))) return;
    for (const place of places) {
      this.movable.delete(place as Place);
      place.offset = this.nextOffset();
    }
  }

  private nextOffset(): number {
    this.bytes += BYTES_OF.f64;
    return this.bytes - BYTES_OF.f64;
  }
}
