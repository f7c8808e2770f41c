// The sections of data: the streams, lists, the score and embedded sound.

import { instrumentName } from "../../../vm/program/program.ts";
import type { UnitCode } from "../../code/unit-code.ts";
import type { Patch, PlannedUnit } from "../../plan/patch.ts";
import type { Table } from "../memory.ts";
import { bytesOfNumber } from "../numbers.ts";
import type { PlacedSlot, VoiceLayout } from "./voice-layout.ts";

export interface DataSection {
  readonly label: string;
  readonly group: "instrument" | "table" | "score" | "sound";
  /** Its bytes, in stretches that each belong to one thing. */
  readonly stretches: readonly { readonly name: string; readonly bytes: readonly number[] }[];
}

export function tableSection({ label, items, format }: Table, group: DataSection["group"], name: string): DataSection {
  return { label, group, stretches: [{ name, bytes: items.flatMap((item) => bytesOfNumber(item, format)) }] };
}

/**
 * For each instrument, the opcodes have its count of voices, its tail if there are `tails`, its units and 0; and then a count of 0.
 * With `isOneStream`, each opcode is followed by its operands.
 */
export function streamSections(
  patch: Patch,
  prefix: string,
  codes: readonly UnitCode[],
  layout: VoiceLayout,
  isOneStream: boolean,
  tails?: readonly number[],
): DataSection[] {
  const encoded = new Map<PlannedUnit, { opcode: number; operands: number[] }>();
  codes.forEach((code, at) => {
    const slots = layout.slots.get(code) as PlacedSlot[];
    code.runs.forEach(({ use, isStereo }, run) => {
      const operands = slots.flatMap(({ values, format }) => bytesOfNumber(values[run], format));
      encoded.set(use, { opcode: 2 * (at + 1) + isStereo, operands });
    });
  });
  const stream = (label: string, hasOpcodes: boolean, hasOperands: boolean): DataSection => {
    const stretches = patch.instruments.map(({ voices, units }, at) => {
      const own = units.flatMap((unit) => {
        const { opcode, operands } = encoded.get(unit) as { opcode: number; operands: number[] };
        return [...(hasOpcodes ? [opcode] : []), ...(hasOperands ? operands : [])];
      });
      return {
        name: prefix ? "the bank" : instrumentName(patch.program, at),
        bytes: hasOpcodes ? [voices, ...(tails ? [tails[at]] : []), ...own, 0] : own,
      };
    });
    const end = { name: stretches[0]?.name ?? "the end", bytes: hasOpcodes ? [0] : [] };
    return { label: prefix + label, group: "instrument", stretches: [...stretches, end] };
  };
  return isOneStream
    ? [stream("operands", true, true)]
    : [stream("opcodes", true, false), stream("operands", false, true)];
}
