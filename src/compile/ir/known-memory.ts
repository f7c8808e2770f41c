// What memory is known to hold at one point of the code, so that it need not be loaded again.
import type { Local, Place, Region, Value } from "./ir.ts";

interface Fact {
  readonly address?: Local;
  readonly offset: number;
  readonly value: Value;
}

const NO_FACTS: readonly Fact[] = [];

export class KnownMemory {
  /** Where it differs from `outer`. */
  private own?: Map<Region, readonly Fact[]>;

  /** `outer` is what was known before the branch or loop that this is in. */
  constructor(private outer?: KnownMemory) {}

  private factsOf(region: Region): readonly Fact[] {
    return this.own?.get(region) ?? this.outer?.factsOf(region) ?? NO_FACTS;
  }

  private setFacts(region: Region, facts: readonly Fact[]): void {
    this.own ??= new Map();
    this.own.set(region, facts);
  }

  contentOf({ region, address, offset }: Place): Value | undefined {
    return this.factsOf(region).find((fact) => fact.address === address && fact.offset === offset)?.value;
  }

  loaded({ region, address, offset }: Place, value: Value): void {
    this.setFacts(region, [...this.factsOf(region), { address, offset, value }]);
  }

  /** A place that was reached through another address may be the same one, so it is forgotten. */
  stored({ region, address, offset }: Place, value: Value | undefined): void {
    const apart = this.factsOf(region).filter((fact) => fact.address === address && fact.offset !== offset);
    if (value !== undefined) apart.push({ address, offset, value });
    this.setFacts(region, apart);
  }

  forget(): void {
    this.own = undefined;
    this.outer = undefined;
  }

  /** Keeps only what still holds at the end of an arm that started from here. */
  keepCommon(arm: KnownMemory): void {
    if (!arm.outer) this.forget();
    for (const [region, after] of arm.own ?? []) {
      this.setFacts(
        region,
        this.factsOf(region).filter((fact) => after.includes(fact)),
      );
    }
  }
}
