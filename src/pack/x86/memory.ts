// Where everything lies while a player runs. Five registers keep their meanings throughout:
//
//   esi  the operand stream, just past the running unit's slots
//   edi  the top of the stack of signals, which grows downward
//   ebp  the voice: its fields and the unit's slots above, and variables below
//   ebx  the running unit's block in that voice: its state, and then its ports
//   edx  the running unit's kept state
//
// That leaves eax and ecx to a routine, which finds `runsLeft` in ecx.

import type { Field } from "../../units/kit/fields.ts";
import { controlFields, machineFields, voiceFields } from "../../units/kit/machine.ts";
import type { Translation } from "../code/translation.ts";
import { type Expr, type ExprName, forEachName } from "../code/tree.ts";
import { getOrMake } from "../plan/cache.ts";
import { unitsOf, widestFootprint } from "../plan/patch.ts";
import type { PackPlan } from "../plan/plan.ts";
import { stateOfUse } from "../plan/state.ts";
import { FORMAT_BYTES, type Format, memoryOperand, narrowestFormat } from "./numbers.ts";

/** An operand of an instruction: memory, a register or an address. */
export interface Location {
  readonly operand: string;
  readonly format: Format;
}

/** An array of the tree. Its elements lie `stride` bytes apart from a label or a register. */
export interface ArrayPlace {
  readonly start?: string;
  readonly stride: number;
  readonly format?: Format;
}

export interface Table {
  readonly label: string;
  readonly items: readonly number[];
  readonly format: Format;
}

/** The registers that an index may be counted from, by the roles of their names. */
export const POINTERS: Record<string, string> = { top: "edi", nextState: "ebx", nextKept: "edx", voice: "ebp" };

/** Where the sequencer has its values. */
const SEQUENCER_REGISTERS: Record<string, string> = {
  "driver cell": "ebx",
  "driver piece": "esi",
  "driver row": "edx",
  "driver track": "edi",
};

/** What lies just below ebp. The locals of routines follow. */
const VARIABLES = {
  runsLeft: "ebp-4",
  isStereo: "ebp-8",
  "driver turn": "ebp-12",
  "driver mode": "ebp-16",
  "driver velocity": "ebp-20",
};
export const VARIABLE_BYTES = 24;
/** The room for the machine's values. */
export const GLOBALS_BYTES = 256;

export function variableAt(role: keyof typeof VARIABLES): string {
  return `[${VARIABLES[role]}]`;
}

/** The label of one of the machine's values, or of another global. */
export function labelOf(role: string): string {
  return role.replace(".", "_");
}

/** The bytes from one field of state to the next. */
export function cellBytesOf({ isWide }: PackPlan): number {
  return isWide ? 8 : 4;
}

/** The roles of the machine's values that the player needs, and the lists that its code has not folded away. */
interface UsedGlobals {
  readonly values: ReadonlySet<string>;
  readonly lists: readonly ExprName[];
}

const knownGlobals = new WeakMap<Translation, UsedGlobals>();

function globalsOf({ globals, codes, routines }: Translation): UsedGlobals {
  const { job, patches, countsTicks } = globals.plan;
  const roles = new Set<string>();
  const code = [
    ...[...codes.map(({ lambda }) => lambda), ...[...globals.helpers.values()].map(({ value }) => value)],
    ...routines.flatMap(({ moveControls, timeRow }) => [moveControls, timeRow ?? moveControls]),
  ];
  for (const node of code) forEachName(node, ({ role = "" }) => roles.add(role));
  const hasControls = patches.some(({ program }) => program.controls.length);
  if (hasControls || job.native?.hasBlocks || job.native?.rowSync) roles.add("machine.frame");
  if (job.native?.rowSync) roles.add("machine.syncCount");
  if (patches.some(countsTicks)) roles.add("machine.ticksLeft").add("machine.rowEnd");
  if (globals.plan.hasTiming) roles.add("machine.rowTicks");
  const scalars = Object.entries(machineFields).flatMap(([name, { lengths }]) =>
    lengths.length ? [] : `machine.${name}`,
  );
  const lists = [...globals.lists.keys()].filter(({ role = "" }) => roles.has(role));
  return { values: new Set([...scalars, "voiceNumber"].filter((role) => roles.has(role))), lists };
}

export class MemoryMap {
  readonly globals: ReadonlySet<string>;
  readonly bankFormat: Format;
  readonly cellBytes: number;
  readonly signalFormat: Format;
  readonly tables = new Map<ExprName, Table>();
  /** The slots of every unit. */
  readonly slots = new Map<ExprName, Location & { readonly isOperand: boolean }>();
  private readonly formats = new Map<string, Format>([["ports", "f32"]]);

  constructor(translation: Translation) {
    const { globals, codes } = translation;
    const { values, lists } = getOrMake(knownGlobals, translation, () => globalsOf(translation));
    this.globals = values;
    const { plan } = globals;
    const declare = (owner: string, fields: Record<string, Field>): void => {
      for (const [name, { storage }] of Object.entries(fields)) this.formats.set(`${owner}.${name}`, storage);
    };
    declare("voice", voiceFields);
    declare("machine", { ...machineFields, ...controlFields(0) });
    for (const { unit, runs } of codes) declare(unit.name, stateOfUse(runs[0].use, plan.fed));
    const footprints = plan.patches.flatMap(unitsOf).map(({ instruction }) => widestFootprint(instruction));
    // Notes that only the score sets are whole, and can be stored as they are read.
    if (!footprints.some(({ writes }) => writes.has("voice.note"))) this.formats.set("voice.note", "i32");
    this.formats.set("machine.syncs", "f32").set("driver velocity", "f32");
    this.cellBytes = cellBytesOf(plan);
    this.signalFormat = codes.some(({ unit }) => unit.body.tick.isExact) ? "f64" : "f32";
    for (const name of lists) this.addTable(name, `list_${this.tables.size + 1}`, globals.lists.get(name) ?? []);
    this.bankFormat = plan.job.sounds.bank ? "i16" : "f32";
  }

  addTable(name: ExprName, label: string, items: readonly number[]): void {
    this.tables.set(name, { label, items, format: narrowestFormat(items) });
  }

  /** Nothing for a local of a routine. */
  locate(name: ExprName): Location | undefined {
    const { role } = name;
    if (!role) return this.slots.get(name);
    const register = POINTERS[role] ?? SEQUENCER_REGISTERS[role];
    if (register || role === "voices") return { operand: register ?? role, format: "i32" };
    const format = this.formats.get(role) ?? "i32";
    return { operand: memoryOperand(format, VARIABLES[role as keyof typeof VARIABLES] ?? labelOf(role)), format };
  }

  placeOf(array: Expr): ArrayPlace {
    const { role = "" } = array as ExprName;
    const packed = (start: string, format: Format): ArrayPlace => ({ start, stride: FORMAT_BYTES[format], format });
    const table = this.tables.get(array as ExprName);
    if (table) return packed(table.label, table.format);
    if (role === "stack") return { stride: -FORMAT_BYTES[this.signalFormat], format: this.signalFormat };
    if (role === "machine.samples") return packed("su_sample_table", "i16");
    if (role === "machine.bank") return packed("bank", this.bankFormat);
    if (role === "machine.syncs") return packed("syncBuf", "f32");
    if (role === "driver memory") return { stride: 1 };
    return { start: role === "voice" ? POINTERS.voice : "kept", stride: this.cellBytes };
  }

  formatOfElement({ parts: [array], field }: Expr & { kind: "index" }): Format {
    return this.placeOf(array).format ?? (this.formats.get(field as string) as Format);
  }
}
