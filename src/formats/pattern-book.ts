// Collects the patterns of an imported score. Equal ones are kept once, and each is named after its first instrument.
import { UniqueNames } from "../vm/program/names.ts";
import type { Pattern } from "../vm/program/program.ts";

export class PatternBook {
  readonly patterns: Pattern[] = [];
  readonly names: string[] = [];
  /** Each pattern's number, by its key. */
  readonly numbers = new Map<string, number>();
  private readonly countsByOwner = new Map<string, number>();
  private readonly unique = new UniqueNames();

  /** `key` is the same for equal patterns, and empty for one that only holds. `make` is called only for a new one. */
  numberOf(key: string, owner: string, make: () => Pattern): number {
    const known = this.numbers.get(key);
    if (known !== undefined) return known;
    if (key) this.countsByOwner.set(owner, (this.countsByOwner.get(owner) ?? 0) + 1);
    this.names.push(this.unique.take(key ? `${owner}_${this.countsByOwner.get(owner)}` : "wait"));
    this.numbers.set(key, this.patterns.length);
    return this.patterns.push(make()) - 1;
  }
}
