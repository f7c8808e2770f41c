// A program as the packer edits it: units that point at each other, and that remember where they first stood.
import { type Instruction, siteOf, type Target, targetsOf } from "../../vm/program/instruction.ts";
import { firstVoices, type Instrument, type Program } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";

export interface PatchUnit {
  instruction: Instruction;
  readonly owner: PatchInstrument;
  /** Of its left side. Chance depends on it, so it must not change when other units go. */
  readonly site: number;
  link?: Pick<Target, "port" | "voice"> & { readonly receiver: PatchUnit; readonly isOwnVoice: boolean };
}

export interface PatchInstrument extends Instrument {
  readonly program: Program;
  readonly firstVoice: number;
  units: PatchUnit[];
}

export interface Patch {
  readonly program: Program;
  readonly instruments: readonly PatchInstrument[];
}

export function patchOf(program: Program): Patch {
  const code = verify(program).code;
  let firstVoice = 0;
  const instruments = program.instruments.map((instrument, number): PatchInstrument => {
    const owner: PatchInstrument = { ...instrument, program, firstVoice, units: [] };
    owner.units = code[number].map((instruction, position) => ({
      instruction,
      owner,
      site: siteOf(number, position, 0),
    }));
    firstVoice += instrument.voices;
    return owner;
  });
  for (const unit of unitsOf({ instruments })) {
    for (const { instrument, unit: position, port, voice } of targetsOf(unit.instruction)) {
      const isOwnVoice = instrument === undefined;
      unit.link = {
        receiver: (isOwnVoice ? unit.owner : instruments[instrument]).units[position],
        port,
        voice,
        isOwnVoice,
      };
    }
  }
  return { program, instruments };
}

export function unitsOf({ instruments }: Pick<Patch, "instruments">): PatchUnit[] {
  return instruments.flatMap(({ units }) => units);
}

export function voiceCountOf({ instruments }: Patch): number {
  return firstVoices(instruments)[instruments.length];
}

/** For each unit, the numbers of its ports that something is sent to. */
export function fedPorts(units: readonly PatchUnit[]): Map<PatchUnit, Set<number>> {
  const fed = new Map(units.map((unit) => [unit, new Set<number>()]));
  for (const { link, instruction } of units) {
    for (let side = 0; link && side < instruction.sides; side++) fed.get(link.receiver)?.add(link.port + side);
  }
  return fed;
}
