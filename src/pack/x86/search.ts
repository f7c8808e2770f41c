// The search for the x86 player that Crinkler makes smallest.

import { CrinklerModel } from "../compress/crinkler.ts";
import { type PlayerCost, pause, Search } from "../compress/search.ts";
import { getOrMake } from "../plan/cache.ts";
import { Choices } from "../plan/choices.ts";
import type { PackJob } from "../plan/job.ts";
import { Encoder } from "./encode.ts";
import type { DataSection } from "./player/data.ts";
import { layOutPlayer, type PlayerLayout } from "./player/layout.ts";
import { type CodeStretch, reservations, writeCode } from "./player/player.ts";
import { MEMORY_ALIGNMENT } from "./source.ts";
import { translateForX86 } from "./unit-routine.ts";

/** About where Crinkler puts code, data and reserved memory. */
const ORIGINS = { code: 0x420090, data: 0x420600, memory: 0x422000 };
/** Tries for each unit of effort. */
const TRIES = 400;
const FIRST_TEMPERATURE = 1.5;
const LAYOUT_SHARE = 0.3;

interface DataImage {
  /** In the order that Crinkler gives them unless it is asked to search: the shortest first. */
  readonly sections: readonly DataSection[];
  readonly bytes: Uint8Array;
  readonly addresses: ReadonlyMap<string, number>;
}

function dataImageOf(layout: PlayerLayout): DataImage {
  const flat = layout.sections.map((section) => ({ section, bytes: section.stretches.flatMap(({ bytes }) => bytes) }));
  flat.sort((a, b) => a.bytes.length - b.bytes.length);
  const addresses = new Map<string, number>();
  const all = new Uint8Array(flat.reduce((sum, { bytes }) => sum + bytes.length, 0));
  let next = 0;
  for (const { section, bytes } of flat) {
    addresses.set(section.label, ORIGINS.data + next);
    all.set(bytes, next);
    next += bytes.length;
  }
  next = ORIGINS.memory + MEMORY_ALIGNMENT;
  for (const { label, bytes } of reservations(layout)) {
    addresses.set(label, next);
    next += bytes;
  }
  return { sections: flat.map(({ section }) => section), bytes: all, addresses };
}

/** What Crinkler makes of a player's code and data. Embedded sound is left out, since no choice changes it. */
export class CrinklerCost implements PlayerCost<PlayerLayout, CodeStretch[]> {
  readonly models = { code: new CrinklerModel(), data: new CrinklerModel() };
  private readonly encoder = new Encoder();
  private readonly images = new WeakMap<PlayerLayout, DataImage>();
  private dataBits = new WeakMap<PlayerLayout, number>();
  private codeBits = new WeakMap<CodeStretch[], number>();

  data(layout: PlayerLayout): DataImage {
    return getOrMake(this.images, layout, () => dataImageOf(layout));
  }

  code(layout: PlayerLayout, code: readonly CodeStretch[]): { bytes: Uint8Array; offsets: readonly number[] } {
    const { offsets, bytesAt } = this.encoder.assemble(([] as string[]).concat(...code.map(({ lines }) => lines)));
    const { addresses } = this.data(layout);
    return { offsets, bytes: bytesAt(ORIGINS.code, (label) => addresses.get(label) ?? ORIGINS.memory) };
  }

  bits(layout: PlayerLayout, code: CodeStretch[]): number {
    const dataBits = getOrMake(this.dataBits, layout, () => this.models.data.bits(this.data(layout).bytes));
    return dataBits + getOrMake(this.codeBits, code, () => this.models.code.bits(this.code(layout, code).bytes));
  }

  /** Choosing the contexts takes as long as a hundred tries, so it is left to `fit`. */
  settle(layout: PlayerLayout, code: CodeStretch[]): number {
    return this.bits(layout, code);
  }

  fit(layout: PlayerLayout, code: CodeStretch[]): void {
    this.models.data.fit(this.data(layout).bytes);
    this.models.code.fit(this.code(layout, code).bytes);
    [this.dataBits, this.codeBits] = [new WeakMap(), new WeakMap()];
  }
}

export interface FoundPlayer {
  readonly layout: PlayerLayout;
  readonly code: CodeStretch[];
  /** Fitted to this player. */
  readonly cost: CrinklerCost;
  readonly choices: Choices;
  readonly bits: number;
}

export async function searchPlayer(
  job: PackJob,
  effort: number,
  onProgress?: (share: number) => void,
): Promise<FoundPlayer> {
  const cost = new CrinklerCost();
  const search = new Search(
    { translate: (choices) => translateForX86(job, choices), layOut: layOutPlayer, print: writeCode },
    cost,
  );
  const refit = (): void => {
    cost.fit(search.current.layout, search.current.printed);
    search.relearn();
  };
  search.tryEachOption("layout");
  refit();
  const rounds = Math.min(Math.ceil(effort / 2), 8);
  for (let round = 1; round <= rounds; round++) {
    for (const stage of ["translation", "layout", "printing"] as const) {
      search.tryEachOption(stage);
      await pause();
    }
    for (let step = 1; step <= effort; step++) {
      search.anneal(TRIES / rounds, (FIRST_TEMPERATURE * (1 - step / effort)) / round, LAYOUT_SHARE);
      onProgress?.((round - 1 + step / (effort + 1)) / rounds);
      await pause();
    }
    refit();
  }
  return {
    layout: search.current.layout,
    code: search.current.printed,
    cost,
    choices: new Choices(search.current.chosen),
    bits: search.current.bits,
  };
}
