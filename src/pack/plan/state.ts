// Where the state of a kind of unit lies. Every run of it gets the same layout, with room for the largest use.

import type { Store } from "../../kernel/tracer.ts";
import type { Field, Fields } from "../../units/kit/fields.ts";
import type { Footprint } from "../../units/kit/footprint.ts";
import { useOf } from "../../vm/program/instruction.ts";
import { type FedPorts, type Patch, type PlannedUnit, settledFootprint, unitsOf, widestFootprint } from "./patch.ts";

/** Rounds a large count up to one significant digit, which is the cheapest to store. */
export function roundUp(count: number): number {
  const unit = count < 100 ? 1 : 10 ** Math.floor(Math.log10(count));
  return Math.ceil(count / unit) * unit;
}

/** The cells of a field whose dimensions have this much room each. */
export function cellsIn(rooms: readonly number[], round: typeof roundUp): number {
  return rooms.reduceRight((size, room) => room * round(size), 1);
}

export interface PlannedField extends Field {
  /** The room of each dimension, outermost first. */
  readonly rooms: readonly number[];
  /** The length of each dimension in each run. */
  readonly runLengths: readonly (readonly number[])[];
  /** From the start of the run's kept or cleared cells. */
  readonly offset: number;
}

export function stateOfUse(use: PlannedUnit, fed: FedPorts): Fields {
  const { unit } = use.instruction;
  return unit.state(useOf(use.instruction), (port) => Boolean(fed.get(use)?.has(unit.portNames.indexOf(port))));
}

/** `states` has the state of each run. Every delay line gets `lineLength` cells, and a field that is not read gets none. */
export function layOutState(
  states: readonly Fields[],
  lineLength: number,
  isRead: (name: string) => boolean,
  round: typeof roundUp,
) {
  const sized = Object.entries(states[0]).map(([name, field]) => {
    const runLengths = field.lengths.map((_, dimension) => states.map((state) => state[name].lengths[dimension]));
    if (field.isLine) runLengths[runLengths.length - 1].fill(lineLength);
    return { ...field, name, runLengths, rooms: runLengths.map((lengths) => Math.max(...lengths)) };
  });
  const cells = { cleared: 0, kept: 0 };
  const fields = new Map<string, PlannedField>();
  // Small fields come first, so that offsets are short.
  for (const field of sized.sort((a, b) => cellsIn(a.rooms, round) - cellsIn(b.rooms, round))) {
    const area = field.kept ? "kept" : "cleared";
    const offset = round(cells[area]);
    if (isRead(field.name)) cells[area] = offset + cellsIn(field.rooms, round);
    fields.set(field.name, { ...field, offset });
  }
  return { fields, clearedCells: cells.cleared, keptCells: round(cells.kept) };
}

type IntContent = "flag" | "counter" | "any";

const FLAG_STORES: readonly Store[] = ["constant", "copy of voice.gate", "copy of voice.strikes"];

/**
 * What a unit keeps in an `int` field. A flag fits a 32-bit float. A counter needs a double, but it only steps by 1, so
 * it needs no wrapping for 2^31 steps. Any other value must be cut to 32 bits whenever it is stored.
 */
export function intContent({ instruction }: PlannedUnit, label: string, patches: readonly Patch[]): IntContent {
  const widest = contentOf([widestFootprint(instruction)], label);
  if (widest !== "any") return widest;
  // All uses of a unit share their code, but a store that none of their settings reaches does not count.
  const uses = patches.flatMap(unitsOf).filter((use) => use.instruction.unit === instruction.unit);
  const footprints = uses.map((use) => settledFootprint(use.instruction));
  return contentOf(footprints, label) === "any" ? "any" : "counter";
}

function contentOf(footprints: readonly Footprint[], label: string): IntContent {
  const stores = footprints.flatMap(({ writes }) => [...(writes.get(label) ?? [])]);
  const others = stores.filter((store) => !FLAG_STORES.includes(store));
  if (!others.length) return "flag";
  return others.every((store) => store === "step") ? "counter" : "any";
}
