// Gives a routine's locals their places below ebp. A place is free again once its local has been mentioned for the last time.
// Floats are doubles, so that it changes no sound whether a local is here or on the x87's stack.

import type { ExprName } from "../../code/tree.ts";
import type { Location } from "../memory.ts";
import { FORMAT_BYTES, type Format, memoryOperand } from "../numbers.ts";

export class Locals {
  private readonly left: Map<ExprName, number>;
  /** For each place, its local and the number of loops around the local's first mention. */
  private readonly places: ({ name: ExprName; loops: number } | undefined)[] = [];
  private readonly locations = new Map<ExprName, Location>();
  private loops = 0;

  /** Its places start `start` bytes below ebp. */
  constructor(
    mentions: ReadonlyMap<ExprName, number>,
    private readonly start: number,
  ) {
    this.left = new Map(mentions);
  }

  /** How far below ebp the places reach that have been given out. */
  get end(): number {
    return this.start + this.places.length * FORMAT_BYTES.f64;
  }

  /** The mentions of a local that are still to be written. */
  mentionsLeft(name: ExprName): number {
    return this.left.get(name) ?? 0;
  }

  /** Changes that count. A mention that has been written is -1. */
  count(name: ExprName, change: number): void {
    this.left.set(name, this.mentionsLeft(name) + change);
  }

  /** Counts one mention. */
  mention(name: ExprName, isInt: boolean): Location {
    const location = this.locations.get(name) ?? this.allocate(name, isInt ? "i32" : "f64");
    this.count(name, -1);
    return location;
  }

  inLoop(write: () => void): void {
    this.loops++;
    write();
    this.loops--;
  }

  private allocate(name: ExprName, format: Format): Location {
    // What a loop takes from outside is needed until its last trip.
    const free = this.places.findIndex(
      (place) => !place || (!this.mentionsLeft(place.name) && place.loops >= this.loops),
    );
    const at = free < 0 ? this.places.length : free;
    this.places[at] = { name, loops: this.loops };
    const location = {
      operand: memoryOperand(format, `ebp-${this.start + (at + 1) * FORMAT_BYTES.f64}`),
      format,
    };
    this.locations.set(name, location);
    return location;
  }
}
