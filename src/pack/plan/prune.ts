// Takes out the units that cannot be heard.

import { footprintOf } from "../../units/kit/footprint.ts";
import { type Call, optionalSink } from "../../units/kit/shapes.ts";
import { oscillator } from "../../units/sources/oscillator.ts";
import { send } from "../../units/stack/send.ts";
import { pop, push } from "../../units/stack/stack.ts";
import {
  defaultInstruction,
  endOfPorts,
  hasTrait,
  type Instruction,
  operandValues,
  tickSettings,
  useOf,
  wiringOf,
} from "../../vm/program/instruction.ts";
import { getOrMake } from "./cache.ts";
import {
  fedPorts,
  type Patch,
  type PlannedInstrument,
  type PlannedUnit,
  unitsOf,
  widestFootprint,
  writesOnlyState,
} from "./patch.ts";

function pops(count: number, owner: PlannedInstrument): PlannedUnit[] {
  const popOf = (sides: number): PlannedUnit => ({ instruction: defaultInstruction(pop, sides), owner, site: 0 });
  return Array.from({ length: Math.ceil(count / 2) }, (_, at) => popOf(Math.min(2, count - 2 * at)));
}

const idleness = new WeakMap<Instruction, boolean>();

/** Whether it at most drops signals while nothing is sent to it, as a gain of 1 or a send of none does. */
function doesNothing(instruction: Instruction): boolean {
  return getOrMake(idleness, instruction, () => {
    const { unit, sides } = instruction;
    if (unit.isIdle) return unit.isIdle(operandValues(instruction));
    const { calls, growth } = wiringOf(instruction);
    const state = unit.state(useOf(instruction), () => false);
    const footprint = footprintOf(unit, state, { ...tickSettings(instruction), ...operandValues(instruction), sides });
    const keepsSignals = ({ reads, writes }: Call): boolean =>
      !writes.length || (footprint.isIdentity && !growth && String(reads) === String(writes));
    return unit !== pop && writesOnlyState(footprint) && calls.every(keepsSignals);
  });
}

/** Whether it changes something that other instruments can notice, apart from its sends and its metered output. */
export function changesMachine(instruction: Instruction): boolean {
  const { writes } = widestFootprint(instruction);
  const isOutput = (label: string): boolean => label === "machine.buses" && writes.has("voice.peak");
  return [...writes.keys()].some((label) => label.startsWith("machine.") && !isOutput(label));
}

/** Whether it is a source that changes the machine in the same way whatever it is given, as a draw of noise does. */
export function isBlindDraw(instruction: Instruction): boolean {
  const { unit } = instruction;
  const { writes } = footprintOf(
    unit,
    unit.state(useOf(instruction), () => true),
    tickSettings(instruction),
  );
  const stores = [...writes.values()].flatMap((kinds) => [...kinds]);
  return !unit.shape.inputs.length && stores.every((store) => store === "recurrence");
}

/** Empties an instrument that is not heard. Its draws stay, or other instruments would get different noise. */
export function silence(owner: PlannedInstrument): void {
  const draws = owner.units.map(({ instruction }) => instruction).filter(changesMachine);
  owner.units = draws.flatMap((draw) => [
    { instruction: { ...draw, operands: defaultInstruction(draw.unit, draw.sides).operands }, owner, site: 0 },
    ...pops(wiringOf(draw).growth, owner),
  ]);
}

/** Removes the first unit that can go, and returns whether there was one. */
function pruneOnce(patch: Patch, keepsSyncs: boolean): boolean {
  const fed = fedPorts(unitsOf(patch));
  for (const instrument of patch.instruments) {
    for (const [position, unit] of instrument.units.entries()) {
      const { instruction, link } = unit;
      const { growth, calls } = wiringOf(instruction);
      const isIdle =
        (link && !fed.has(link.receiver)) ||
        (!fed.get(unit)?.size && doesNothing(instruction)) ||
        (!keepsSyncs && hasTrait(instruction, "records-sync"));
      const next = instrument.units[position + 1]?.instruction;
      const dropped = next?.unit === pop ? next.sides : 0;
      const isDropped = ({ writes }: Call): boolean => writes.length > 0 && Math.max(...writes) < dropped;
      const isUnheard = calls.every(isDropped) && writesOnlyState(widestFootprint(instruction));
      if (isIdle) instrument.units.splice(position, 1, ...pops(-growth, instrument));
      else if (isUnheard) instrument.units.splice(position, 2, ...pops(dropped - growth, instrument));
      if (isIdle || isUnheard) return true;
    }
  }
  return false;
}

/** Without gm.dls, an oscillator that plays it gives 0. So it needs no code for samples, and its sends can go. */
export function dropSamplePlayers(owner: PlannedInstrument): void {
  const isZero: boolean[] = [];
  owner.units = owner.units.flatMap((unit) => {
    const { instruction, link } = unit;
    const { growth, calls } = wiringOf(instruction);
    const top = isZero.length - 1;
    const takesZeros = calls.every(({ reads }) => reads.every((depth) => isZero[top - depth]));
    const isPlayer = instruction.unit === oscillator && hasTrait(instruction, "reads-samples");
    const givesZeros = isPlayer || (takesZeros && instruction.unit === push);
    for (const { writes } of calls) for (const depth of writes) isZero[top + growth - depth] = givesZeros;
    isZero.length = top + 1 + growth;
    if (isPlayer) return { instruction: silenced(instruction), owner, site: 0 };
    return link && instruction.unit === send && takesZeros ? pops(-growth, owner) : unit;
  });
}

/** A sine at no gain, which needs no code of its own where other oscillators play. */
function silenced({ unit, sides }: Instruction): Instruction {
  const plain = defaultInstruction(unit, sides);
  return { ...plain, operands: { ...plain.operands, gain: 0 } };
}

export function prune(patch: Patch, keepsSyncs: boolean): void {
  while (pruneOnce(patch, keepsSyncs));
}

/**
 * Splits each popping send into a send and a `pop`, if asked to or if any send is stereo: both runs of a unit must move
 * the stack equally. A stereo send whose right side has no port becomes mono.
 */
export function simplifySends(patches: readonly Patch[], splitsAll: boolean): void {
  const mustSplit =
    splitsAll || patches.flatMap(unitsOf).some(({ link, instruction }) => link && instruction.sides === 2);
  for (const instrument of patches.flatMap(({ instruments }) => instruments)) {
    instrument.units = instrument.units.flatMap((unit) => {
      const { link, instruction } = unit;
      if (!link || !mustSplit) return [unit];
      const sides = Math.min(instruction.sides, endOfPorts(link.receiver.instruction.unit, link.port) - link.port);
      const settings =
        instruction.unit.shape === optionalSink ? { ...instruction.settings, pop: 0 } : instruction.settings;
      unit.instruction = { ...instruction, sides, settings };
      return [unit, ...pops(-wiringOf(instruction).growth, instrument)];
    });
  }
}
