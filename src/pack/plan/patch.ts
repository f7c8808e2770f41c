// A program as the packer edits it. A send points at its receiver, so units can be removed without renumbering.

import type { Unit } from "../../units/kit/define.ts";
import type { Fields } from "../../units/kit/fields.ts";
import { type Footprint, footprintOf } from "../../units/kit/footprint.ts";
import { type Instruction, siteOf, type Target, tickSettings, useOf } from "../../vm/program/instruction.ts";
import { firstVoices, type Instrument, type Program } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { getOrMake } from "./cache.ts";

export interface PlannedUnit {
  instruction: Instruction;
  readonly owner: PlannedInstrument;
  /** The site of its left side. Random draws depend on it, so it stays the same when other units are removed. */
  readonly site: number;
  link?: Pick<Target, "port" | "voice"> & { readonly receiver: PlannedUnit; readonly isOwnVoice: boolean };
}

export interface PlannedInstrument extends Instrument {
  readonly program: Program;
  readonly firstVoice: number;
  units: PlannedUnit[];
}

export interface Patch {
  readonly program: Program;
  readonly instruments: readonly PlannedInstrument[];
}

export function patchOf({ program, code, sends }: VerifiedProgram): Patch {
  const starts = firstVoices(program.instruments);
  const instruments = program.instruments.map((instrument, at): PlannedInstrument => {
    const owner: PlannedInstrument = { ...instrument, program, firstVoice: starts[at], units: [] };
    owner.units = code[at].map((instruction, position) => ({ instruction, owner, site: siteOf(at, position, 0) }));
    return owner;
  });
  for (const { instrument, position, target, receiver } of sends.all) {
    const link = { ...target, receiver: instruments[receiver].units[target.unit] };
    instruments[instrument].units[position].link = { ...link, isOwnVoice: target.instrument === undefined };
  }
  return { program, instruments };
}

export function unitsOf({ instruments }: Pick<Patch, "instruments">): PlannedUnit[] {
  return instruments.flatMap(({ units }) => units);
}

export function voiceCountOf({ instruments }: Patch): number {
  return firstVoices(instruments)[instruments.length];
}

/** For each unit, the numbers of its ports that something is sent to. */
export type FedPorts = ReadonlyMap<PlannedUnit, ReadonlySet<number>>;

export function fedPorts(units: readonly PlannedUnit[]): FedPorts {
  const fed = new Map(units.map((unit) => [unit, new Set<number>()]));
  for (const { link, instruction } of units) {
    for (let side = 0; link && side < instruction.sides; side++) fed.get(link.receiver)?.add(link.port + side);
  }
  return fed;
}

const footprints = new WeakMap<Unit, Footprint>();

/** What the instruction's unit may touch, whatever its operands and settings are. */
export function widestFootprint(instruction: Instruction): Footprint {
  const { unit } = instruction;
  const state = (): Fields => unit.state(useOf(instruction), () => true);
  return getOrMake(footprints, unit, () => footprintOf(unit, state()));
}

const settledFootprints = new WeakMap<Instruction, Footprint>();

/** What it may touch with the settings that it has, whatever its operands are. */
export function settledFootprint(instruction: Instruction): Footprint {
  const { unit, sides } = instruction;
  const state = (): Fields => unit.state(useOf(instruction), () => true);
  return getOrMake(settledFootprints, instruction, () =>
    footprintOf(unit, state(), { ...tickSettings(instruction), sides }),
  );
}

export function writesOnlyState({ writes }: Footprint): boolean {
  return [...writes.keys()].every((label) => label.startsWith("state."));
}
