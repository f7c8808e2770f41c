// Another tool's patch as lists of linked units, which an importer puts right before they become a program.

import type { Unit } from "../units/kit/define.ts";
import { MODE } from "../units/kit/machine.ts";
import { unitsByName } from "../units/registry.ts";
import { defaultInstruction, type Instruction, type SettingValue } from "../vm/program/instruction.ts";
import { type Program, storedNames } from "../vm/program/program.ts";
import type { InstrumentRemarks, Remarks } from "../vm/program/remarks.ts";
import { encodeStreams } from "../vm/program/streams.ts";

export interface Imported {
  readonly program: Program;
  readonly remarks: Remarks;
  /** Each starts with its place. */
  readonly warnings: readonly string[];
}

/** A part of the file that is being read. */
export interface Placed {
  readonly place: string;
}

export interface Link<Entry = Placed> {
  /** Absent when each voice modulates itself. */
  readonly instrument?: number;
  /** From 1; 0 is all. */
  readonly voice: number;
  readonly node: PatchNode<Entry>;
  readonly port: number;
}

export interface PatchNode<Entry = Placed> {
  readonly entry: Entry;
  /** Absent if the unit has become only a comment. */
  instruction?: Instruction;
  link?: Link<Entry>;
  readonly above: (string | Instruction)[];
  readonly beside: string[];
}

export interface PatchInstrument<Entry = Placed> {
  readonly entry: Entry;
  readonly name: string;
  readonly voices: number;
  /** Comments to go above it. */
  readonly heading: readonly string[];
  nodes: PatchNode<Entry>[];
}

export type Warn = (entry: Placed, message: string) => void;

/** Keeps each warning once, in order. */
export function collectWarnings(): { warn: Warn; warnings: ReadonlySet<string> } {
  const warnings = new Set<string>();
  return { warn: (entry, message) => warnings.add(`${entry.place}: warning: ${message}`), warnings };
}

/** A unit by its mnemonic, such as `out.s`, with the arguments that are not to have their defaults. */
export function nodeOf<Entry>(
  entry: Entry,
  mnemonic: string,
  values: Readonly<Record<string, SettingValue>> = {},
  comment?: string,
): PatchNode<Entry> {
  const [name, stereo] = mnemonic.split(".");
  return nodeOfUnit(entry, unitsByName.get(name) as Unit, stereo ? 2 : 1, values, comment);
}

export function nodeOfUnit<Entry>(
  entry: Entry,
  unit: Unit,
  sides: number,
  values: Readonly<Record<string, SettingValue>> = {},
  comment?: string,
): PatchNode<Entry> {
  const defaults = defaultInstruction(unit, sides);
  const [operands, settings] = [{ ...defaults.operands }, { ...defaults.settings }];
  for (const [key, value] of Object.entries(values)) {
    if (key in operands) operands[key] = value as number;
    else settings[key] = value;
  }
  return { entry, instruction: { unit, sides, operands, settings }, above: [], beside: comment ? [comment] : [] };
}

/** The program is not yet verified. */
export function linkPatch(
  patch: readonly PatchInstrument[],
  music: Pick<Program, "bpm" | "rowsPerBeat" | "score">,
  patternNames: readonly string[] = [],
): Omit<Imported, "warnings"> {
  const kept = patch.map(({ nodes }) => nodes.filter(({ instruction }) => instruction));
  const names = storedNames({
    title: "",
    instruments: patch.map(({ name }) => name),
    labels: labelsOf(kept),
    patterns: patternNames,
  });
  const program: Program = {
    ...music,
    instruments: patch.map(({ voices }) => ({ voices, mode: MODE.poly })),
    seed: 0,
    controls: [],
    cues: [],
    ...encodeStreams(kept.map((nodes, sender) => nodes.map((node) => linkedInstruction(node, kept, sender)))),
    ...(names && { names }),
  };
  return { program, remarks: { program: [], instruments: patch.map(remarksOf) } };
}

function linkedInstruction(node: PatchNode, kept: readonly PatchNode[][], sender: number): Instruction {
  const instruction = node.instruction as Instruction;
  if (!node.link) return instruction;
  const { node: receiver, ...address } = node.link;
  const target = { ...address, unit: kept[address.instrument ?? sender].indexOf(receiver) };
  return { ...instruction, settings: { ...instruction.settings, target } };
}

/** A unit that a send reaches is labelled with a short form of its kind. */
function labelsOf(kept: readonly PatchNode[][]): string[][] {
  const receivers = new Set(kept.flat().map(({ link }) => link?.node));
  return kept.map((nodes) => {
    const counts = new Map<string, number>();
    return nodes.map((node) => {
      const { name } = (node.instruction as Instruction).unit;
      const kind = name.length > 6 ? name.slice(0, 3) : name;
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return receivers.has(node) ? `${kind}${counts.get(kind)}` : "";
    });
  });
}

function remarksOf({ heading, nodes }: PatchInstrument): InstrumentRemarks {
  const above: (string | Instruction)[][] = [[]];
  const beside: string[][] = [];
  for (const node of nodes) {
    above[beside.length].push(...node.above, ...(node.instruction ? [] : node.beside));
    if (!node.instruction) continue;
    beside.push(node.beside);
    above.push([]);
  }
  return { heading, above, beside };
}
