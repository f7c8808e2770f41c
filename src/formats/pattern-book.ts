// Collects the patterns of an imported score, and names each after its instrument.
import { UniqueNames } from "../vm/program/names.ts";
import type { Pattern } from "../vm/program/program.ts";

export class PatternBook {
  readonly patterns: Pattern[] = [];
  readonly names: string[] = [];
  /** The number of each of the current track's patterns, by its key. */
  readonly numbers = new Map<string, number>();
  private readonly countsByOwner = new Map<string, number>();
  private readonly unique = new UniqueNames();

  /** A track shares no pattern with those before it, so that an edit to one leaves the others as they are. */
  startTrack(): void {
    this.numbers.clear();
  }

  /** `key` is the same for each use of a pattern, and empty for one that only holds. `make` is called for a new one. */
  numberOf(key: string, owner: string, make: () => Pattern): number {
    const known = this.numbers.get(key);
    if (known !== undefined) return known;
    if (key) this.countsByOwner.set(owner, (this.countsByOwner.get(owner) ?? 0) + 1);
    this.names.push(this.unique.take(`${owner}_${key ? this.countsByOwner.get(owner) : "wait"}`));
    this.numbers.set(key, this.patterns.length);
    return this.patterns.push(make()) - 1;
  }
}
