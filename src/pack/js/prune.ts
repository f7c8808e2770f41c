// Takes out the units that cannot be heard.
import type { Unit } from "../../units/kit/define.ts";
import { fullOf, tickValue } from "../../units/kit/operands.ts";
import { effect } from "../../units/kit/shapes.ts";
import { noise } from "../../units/sources/noise.ts";
import { pop } from "../../units/stack/stack.ts";
import { defaultInstruction, hasTrait, type Instruction, useOf, wiringOf } from "../../vm/program/instruction.ts";
import { fedPorts, type Patch, type PatchInstrument, type PatchUnit, unitsOf } from "./patch.ts";

const PROBES = [-3.7, -0.61, 0.013, 0.5, 1, 29];

function plainUnit(unit: Unit, sides: number, owner: PatchInstrument): PatchUnit {
  return { instruction: defaultInstruction(unit, sides), owner, site: 0 };
}

function pops(count: number, owner: PatchInstrument): PatchUnit[] {
  return Array.from({ length: Math.ceil(count / 2) }, (_, index) =>
    plainUnit(pop, Math.min(2, count - 2 * index), owner),
  );
}

function valuesOf({ unit, operands }: Instruction): Record<string, number> {
  return Object.fromEntries(
    Object.entries(unit.operands).map(([name, operand]) => [
      name,
      tickValue(operand, operands[name] / fullOf(operand)),
    ]),
  );
}

/** What a unit without state makes of an input, and what it sends. */
function probe(instruction: Instruction, input: number): { result: unknown; sent: number } {
  const { unit, settings, sides } = instruction;
  const target = [[0]];
  return {
    result: unit.tick({ ...settings, ...valuesOf(instruction), input, target, side: 0, sides }),
    sent: target[0][0],
  };
}

/** Such as a gain of 1, or a send of none. */
function doesNothing({ instruction, link }: PatchUnit): boolean {
  const { unit } = instruction;
  if (unit.isIdle) return unit.isIdle(valuesOf(instruction));
  if (Object.keys(unit.state(useOf(instruction), () => false)).length || !unit.shape.inputs.includes("input")) {
    return false;
  }
  if (link) return PROBES.every((input) => probe(instruction, input).sent === 0);
  return (
    unit.shape === effect &&
    !Object.keys(unit.settings).length &&
    PROBES.every((input) => probe(instruction, input).result === input)
  );
}

/** Whether all that it does is leave signals on the stack. */
function isPure({ instruction, link }: PatchUnit): boolean {
  const traits = ["reads-bus", "writes-bus", "draws-noise", "bends-time", "records-sync"] as const;
  return (
    !link &&
    wiringOf(instruction).calls.some(({ writes }) => writes.length) &&
    !traits.some((trait) => hasTrait(instruction, trait))
  );
}

/** Leaves only the draws from the noise generator, which every other noise would miss. */
export function silence(instrument: PatchInstrument): void {
  const draws = instrument.units.filter(({ instruction }) => hasTrait(instruction, "draws-noise"));
  instrument.units = draws.flatMap(({ instruction: { sides } }) => [
    plainUnit(noise, sides, instrument),
    plainUnit(pop, sides, instrument),
  ]);
}

function pruneOnce(patch: Patch, keepsSyncs: boolean): boolean {
  const fed = fedPorts(unitsOf(patch));
  for (const instrument of patch.instruments) {
    for (const [position, unit] of instrument.units.entries()) {
      const { instruction, link } = unit;
      const { growth, calls } = wiringOf(instruction);
      const isIdle =
        (link && !fed.has(link.receiver)) ||
        (!fed.get(unit)?.size && doesNothing(unit)) ||
        (!keepsSyncs && hasTrait(instruction, "records-sync"));
      const next = instrument.units[position + 1]?.instruction;
      const dropped = next?.unit === pop ? next.sides : 0;
      const isUnheard = isPure(unit) && calls.every(({ writes }) => writes.every((depth) => depth < dropped));
      if (isIdle) instrument.units.splice(position, 1, ...pops(-growth, instrument));
      else if (isUnheard) instrument.units.splice(position, 2, ...pops(dropped - growth, instrument));
      if (isIdle || isUnheard) return true;
    }
  }
  return false;
}

export function prune(patch: Patch, keepsSyncs: boolean): void {
  while (pruneOnce(patch, keepsSyncs));
}

/** A player's stack moves by the same step for both sides of a send, and its right side always has a port. */
export function simplifySends(patches: readonly Patch[], splitsAll: boolean): void {
  const mustSplit =
    splitsAll || patches.flatMap(unitsOf).some(({ link, instruction }) => link && instruction.sides === 2);
  for (const instrument of patches.flatMap(({ instruments }) => instruments)) {
    instrument.units = instrument.units.flatMap((unit) => {
      const { link, instruction } = unit;
      if (!link || !mustSplit) return [unit];
      const sides = Math.min(instruction.sides, link.receiver.instruction.unit.portNames.length - link.port);
      const settings = "pop" in instruction.settings ? { ...instruction.settings, pop: 0 } : instruction.settings;
      unit.instruction = { ...instruction, sides, settings };
      return [unit, ...pops(-wiringOf(instruction).growth, instrument)];
    });
  }
}
