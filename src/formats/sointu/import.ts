// Reads Sointu's songs and instrument files, in YAML or JSON.

import { MODE } from "../../units/kit/machine.ts";
import { about, InputError } from "../../vm/errors.ts";
import type { Instruction } from "../../vm/instruction.ts";
import { LIMITS, pastLimit } from "../../vm/limits.ts";
import { toName, UniqueNames } from "../../vm/names.ts";
import {
  BPM_RANGE,
  DEFAULT_BPM,
  DEFAULT_ROWS_PER_BEAT,
  type Program,
  placeholderName,
  ROWS_PER_BEAT_RANGE,
  storedNames,
} from "../../vm/program.ts";
import type { InstrumentRemarks, Remarks } from "../../vm/remarks.ts";
import { encodeStreams } from "../../vm/streams.ts";
import { verify } from "../../vm/verify.ts";
import { type Entry, readDocument } from "./document.ts";
import type { PatchInstrument, PatchNode, Warn } from "./patch.ts";
import { convertScore } from "./score.ts";
import { resolveSends } from "./sends.ts";
import { balanceStack } from "./stack.ts";
import { convertUnit } from "./units.ts";

export interface Imported {
  readonly program: Program;
  readonly remarks: Remarks;
  /** Each starts with its place. */
  readonly warnings: readonly string[];
}

export function importSointu(text: string, path = "<text>"): Imported {
  const root = readDocument(text, path);
  const isSong = root.member("patch").isPresent;
  if (!isSong && !root.memberNames.some((name) => name.toLowerCase() === "units")) {
    root.fail("this is not a Sointu file: a song has a `patch`, and an instrument has `units`");
  }
  const warnings = new Set<string>();
  const warn: Warn = (entry, message) => warnings.add(`${entry.place}: warning: ${message}`);
  const hasScore = root.member("score").isPresent;
  const timing = (name: string, { min, max }: { min: number; max: number }, fallback: number): number =>
    hasScore || root.member(name).integer ? root.member(name).within(min, max) : fallback;
  const bpm = timing("bpm", BPM_RANGE, DEFAULT_BPM);

  // Sointu names an instrument after its file.
  const fileName = isSong ? "" : (/([^/\\]*)\.\w+$/.exec(path)?.[1] ?? "");
  const patch = readPatch(isSong ? root.member("patch").items : [root], bpm, fileName);
  resolveSends(patch, warn);
  for (const instrument of patch) balanceStack(instrument, warn);
  const { score, patternNames } = convertScore(root.member("score"), patch, warn);

  const kept = patch.map(({ nodes }) => nodes.filter(({ instruction }) => instruction));
  const names = storedNames({
    title: "",
    instruments: patch.map(({ name }) => name),
    labels: labelsOf(kept),
    patterns: patternNames,
  });
  const program: Program = {
    bpm,
    rowsPerBeat: timing("rowsperbeat", ROWS_PER_BEAT_RANGE, DEFAULT_ROWS_PER_BEAT),
    instruments: patch.map(({ voices }) => ({ voices, mode: MODE.poly })),
    seed: 0,
    controls: [],
    cues: [],
    ...encodeStreams(kept.map((nodes, sender) => nodes.map((node) => linkedInstruction(node, kept, sender)))),
    score,
    ...(names && { names }),
  };
  about(path, () => verify(program));
  return { program, remarks: { program: [], instruments: patch.map(remarksOf) }, warnings: [...warnings] };
}

function readPatch(entries: readonly Entry[], bpm: number, fileName: string): PatchInstrument[] {
  const unique = new UniqueNames();
  return entries.map((entry, index) => {
    const nodes = entry.member("units").items.map((unit) => readNode(unit, bpm));
    const excess =
      pastLimit("instruments", index + 1) ??
      pastLimit("instrumentUnits", nodes.filter((node) => node.instruction).length);
    if (excess) entry.fail(excess);
    return {
      entry,
      name: unique.take(toName(entry.member("name").text || fileName) || placeholderName("instrument", index)),
      voices: entry.member("numvoices").within(0, LIMITS.instrumentVoices.max) || 1,
      nodes,
    };
  });
}

function readNode(entry: Entry, bpm: number): PatchNode {
  const comments = [entry.member("comment").text].filter(Boolean);
  if (!entry.member("type").text) return { entry, above: comments, beside: [] };
  if (entry.member("disabled").isTrue) return { entry, above: [...comments, describeDisabled(entry, bpm)], beside: [] };
  const instruction = convertUnit(entry, bpm);
  return instruction ? { entry, instruction, above: [], beside: comments } : { entry, above: comments, beside: [] };
}

/** A disabled unit stays as a comment, and cannot make the file fail. */
function describeDisabled(entry: Entry, bpm: number): Instruction | string {
  const fallback = `${entry.member("type").text} (disabled)`;
  try {
    const instruction = convertUnit(entry, bpm);
    return instruction && instruction.unit.name !== "send" ? instruction : fallback;
  } catch (error) {
    if (error instanceof InputError) return fallback;
    throw error;
  }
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

function remarksOf({ entry, name, nodes }: PatchInstrument): InstrumentRemarks {
  const above: (string | Instruction)[][] = [[]];
  const beside: string[][] = [];
  for (const node of nodes) {
    above[beside.length].push(...node.above, ...(node.instruction ? [] : node.beside));
    if (!node.instruction) continue;
    beside.push(node.beside);
    above.push([]);
  }
  const ownName = entry.member("name").text;
  return { heading: [ownName === name ? "" : ownName, entry.member("comment").text].filter(Boolean), above, beside };
}
