// Puts a player's code together, and lists the memory that it reserves.

import { BANK_GUARD } from "../../../units/kit/machine.ts";
import { InputError } from "../../../vm/errors.ts";
import type { UnitCode } from "../../code/unit-code.ts";
import type { Choices } from "../../plan/choices.ts";
import { GLOBALS_BYTES, labelOf } from "../memory.ts";
import { FORMAT_BYTES } from "../numbers.ts";
import { POWERS, remembersPowers } from "../routine/shared-code.ts";
import { EntryWriter } from "./entries.ts";
import type { PlayerLayout } from "./layout.ts";
import { RoutinePrinter } from "./routines.ts";

/** Lines that belong together, with what the size report calls them. */
export interface CodeStretch {
  readonly group: "unit" | "code";
  readonly name: string;
  readonly lines: readonly string[];
}

export interface Reservation {
  readonly label: string;
  readonly bytes: number;
}

/** The driver counts a unit's slots in a byte. */
const MOST_SLOT_BYTES = 0xff;

export function writeCode(layout: PlayerLayout, choices: Choices): CodeStretch[] {
  const { voice, codes, translation } = layout;
  voice.claimLateNumbers();
  const routines = new RoutinePrinter(layout, choices);
  const driver = new EntryWriter(layout, routines).write();
  const units = translation.codes.map(
    (code): CodeStretch => ({ group: "unit", name: code.unit.name, lines: routines.unit(code) }),
  );
  const helpers = [...routines.helperRoutines(), ...routines.shared.routines()].map(
    (lines): CodeStretch => ({ group: "code", name: "helpers that units share", lines }),
  );
  const slotBytes = (code: UnitCode): number => {
    const bytes = voice.slots.get(code)?.[0]?.distance ?? 0;
    if (bytes > MOST_SLOT_BYTES)
      throw new InputError(`the uses of \`${code.unit.name}\` differ in too many ways for an x86 player`);
    return bytes;
  };
  const tables = [
    ["unit_routines:", ...codes.map((code) => `dd ${routines.unitLabel(code)}`)],
    ["slot_bytes:", ...codes.map((code) => `db ${slotBytes(code)}`)],
    routines.shared.constantLines(),
  ];
  const machine = (lines: string[]): CodeStretch => ({ group: "code", name: "the machine and its sequencer", lines });
  const arranged = [...choices.order(`${units.length} routines`, units), ...helpers];
  const parts = choices.flag("driver last") ? [...arranged, machine(driver)] : [machine(driver), ...arranged];
  return [...parts, ...choices.order("tables", tables).map(machine)];
}

/** In their order. All from `machine` to the end of the voices is cleared after a bank has been rendered. */
export function reservations({ memory, bytes, translation }: PlayerLayout): Reservation[] {
  const { job, soundLengths } = translation.globals.plan;
  const globals = [...memory.globals].map((role) => ({ label: labelOf(role), bytes: 8 }));
  const optional = (label: string, count: number): Reservation[] => (count ? [{ label, bytes: count }] : []);
  return [
    { label: "machine", bytes: 0 },
    ...globals,
    { label: "signals", bytes: GLOBALS_BYTES - 8 * globals.length + bytes.signals },
    { label: "kept", bytes: bytes.kept },
    { label: "first_locals", bytes: bytes.locals },
    { label: "voices", bytes: bytes.voices },
    ...optional(
      "bank",
      soundLengths.bank && 256 * Math.ceil((FORMAT_BYTES[memory.bankFormat] * (soundLengths.bank + BANK_GUARD)) / 256),
    ),
    ...optional(POWERS.label, remembersPowers(translation.globals.plan) ? POWERS.bytes : 0),
    ...optional("has_started", job.native?.hasBlocks ? 4 : 0),
    ...optional("su_sample_table", 2 * soundLengths.samples),
  ];
}
