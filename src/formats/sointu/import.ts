// Reads Sointu's songs and instrument files, in YAML or JSON.

import { about, InputError } from "../../vm/errors.ts";
import type { Instruction } from "../../vm/program/instruction.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { toName, UniqueNames } from "../../vm/program/names.ts";
import {
  BPM_RANGE,
  DEFAULT_BPM,
  DEFAULT_ROWS_PER_BEAT,
  placeholderName,
  ROWS_PER_BEAT_RANGE,
} from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { collectWarnings, type Imported, linkPatch } from "../patch.ts";
import { balanceStack } from "../stack.ts";
import { readDocument } from "./document.ts";
import type { Entry } from "./entry.ts";
import { layoutOfSong } from "./layout.ts";
import type { SointuInstrument, SointuNode } from "./patch.ts";
import { convertScore } from "./score.ts";
import { resolveSends } from "./sends.ts";
import { convertUnit, warnOfUnknownParameters } from "./units.ts";

export function importSointu(text: string, path = "<text>"): Imported {
  const root = readDocument(text, path);
  const isSong = root.member("patch").isPresent;
  if (!isSong && !root.has("units")) {
    root.fail("this is not a Sointu file: a song has a `patch`, and an instrument has `units`");
  }
  const { warn, warnings } = collectWarnings();
  const layout = layoutOfSong(root);
  const hasScore = layout.score.isPresent;
  const timing = (name: string, { min, max }: { min: number; max: number }, fallback: number): number =>
    (hasScore && !layout.isOld) || root.member(name).integer ? root.member(name).within(min, max) : fallback;
  const bpm = timing("bpm", BPM_RANGE, DEFAULT_BPM);

  // Sointu names an instrument after its file.
  const fileName = isSong ? "" : (/([^/\\]*)\.\w+$/.exec(path)?.[1] ?? "");
  const patch = readPatch(isSong ? layout.instruments : [root], bpm, fileName);
  warnOfUnknownParameters(
    patch.flatMap(({ nodes }) => nodes),
    warn,
  );
  resolveSends(patch, layout.isOld, warn);
  for (const instrument of patch) balanceStack(instrument, warn, "Sointu");
  const { score, patternNames } = convertScore(layout, patch, warn);

  const rowsPerBeat = timing("rowsperbeat", ROWS_PER_BEAT_RANGE, DEFAULT_ROWS_PER_BEAT);
  const { program, remarks } = linkPatch(patch, { bpm, rowsPerBeat, score }, patternNames);
  about(path, () => verify(program));
  return { program, remarks, warnings: [...warnings] };
}

function readPatch(entries: readonly Entry[], bpm: number, fileName: string): SointuInstrument[] {
  const unique = new UniqueNames();
  let unitCount = 0;
  return entries.map((entry, index) => {
    const units = entry.member("units").items;
    unitCount += units.length;
    entry.checkLimit("instruments", index + 1);
    entry.checkLimit("units", unitCount);
    const nodes = units.map((unit) => readNode(unit, bpm));
    entry.checkLimit("instrumentUnits", nodes.filter((node) => node.instruction).length);
    const ownName = entry.member("name").text;
    const name = unique.take(toName(ownName || fileName) || placeholderName("instrument", index));
    return {
      entry,
      name,
      heading: [ownName === name ? "" : ownName, entry.member("comment").text].filter(Boolean),
      voices: entry.member("numvoices").within(0, LIMITS.instrumentVoices.max) || 1,
      nodes,
    };
  });
}

function readNode(entry: Entry, bpm: number): SointuNode {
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
