// What is already in a local at one point of the code, so that it need not be computed or loaded again.
import type { Local, Place, Region, Value } from "./ir.ts";

interface Fact {
  readonly address?: Local;
  readonly offset: number;
  readonly value: Value;
}

export class Knowledge {
  private readonly results = new Map<string, Local>();

  constructor(
    private readonly outer?: Knowledge,
    private memory: Map<Region, readonly Fact[]> = new Map(outer?.memory),
  ) {}

  resultOf(computation: string): Local | undefined {
    return this.results.get(computation) ?? this.outer?.resultOf(computation);
  }

  computed(computation: string, result: Local): void {
    this.results.set(computation, result);
  }

  contentOf({ region, address, offset }: Place): Value | undefined {
    return this.memory.get(region)?.find((fact) => fact.address === address && fact.offset === offset)?.value;
  }

  loaded({ region, address, offset }: Place, value: Value): void {
    this.memory.set(region, [...(this.memory.get(region) ?? []), { address, offset, value }]);
  }

  /** A place that was reached through another address may be the same one, so it is forgotten. */
  stored({ region, address, offset }: Place, value: Value | undefined): void {
    const apart = (this.memory.get(region) ?? []).filter((fact) => fact.address === address && fact.offset !== offset);
    this.memory.set(region, value === undefined ? apart : [...apart, { address, offset, value }]);
  }

  forgetMemory(): void {
    this.memory = new Map();
  }

  /** Keeps what held before a branch and holds after both of its arms. */
  join(yes: Knowledge, no: Knowledge): void {
    for (const [region, facts] of this.memory) {
      const [afterYes, afterNo] = [yes.memory.get(region), no.memory.get(region)];
      if (afterYes === facts && afterNo === facts) continue;
      this.memory.set(
        region,
        facts.filter((fact) => afterYes?.includes(fact) && afterNo?.includes(fact)),
      );
    }
  }
}
