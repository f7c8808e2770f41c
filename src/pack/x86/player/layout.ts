// All that is decided about a player before its code is written: its data, and the sizes of what lies in its memory.

import { InputError } from "../../../vm/errors.ts";
import { LIMITS } from "../../../vm/program/limits.ts";
import { keptOffset } from "../../code/surroundings.ts";
import type { Translation } from "../../code/translation.ts";
import { type Expr, partsOf } from "../../code/tree.ts";
import type { UnitCode } from "../../code/unit-code.ts";
import type { Choices } from "../../plan/choices.ts";
import { voiceCountOf } from "../../plan/patch.ts";
import { keptCellsOf } from "../../plan/streams.ts";
import { MemoryMap, VARIABLE_BYTES } from "../memory.ts";
import { type DataSection, streamSections, tableSection } from "./data.ts";
import { type StoredScore, storeScore } from "./score.ts";
import { VoiceLayout } from "./voice-layout.ts";

export interface PlayerLayout {
  readonly translation: Translation;
  readonly memory: MemoryMap;
  readonly voice: VoiceLayout;
  /** In the order of their opcodes. */
  readonly codes: readonly UnitCode[];
  readonly isOneStream: boolean;
  /** For each part, what starts its labels, and its score. */
  readonly parts: readonly { readonly prefix: string; readonly score?: StoredScore }[];
  readonly sections: readonly DataSection[];
  /** The room for the stack of signals, for what outlives notes, under the first voice, and for the voices. */
  readonly bytes: Readonly<Record<"signals" | "kept" | "locals" | "voices", number>>;
}

/** An opcode's byte also has the flag for stereo. */
const MOST_KINDS = 127;
/** A 32-bit process has 2 GB, and needs some of it for the audio. */
const MOST_MEMORY_BYTES = 2 ** 30;

function sizeOf(node: Expr): number {
  return partsOf(node).reduce((sum, part) => sum + sizeOf(part), 1);
}

/** A bound: no routine has more locals than nodes, and helpers have theirs below their callers'. */
function roomForLocals({ globals, codes, routines }: Translation): number {
  const callers = [
    ...codes.map(({ lambda }) => lambda),
    ...routines.flatMap(({ startNote, moveControls, timeRow }) => [startNote, moveControls, timeRow ?? startNote]),
  ];
  const helpers = [...globals.helpers.values()].reduce((sum, { value }) => sum + sizeOf(value), 0);
  return VARIABLE_BYTES + 8 * (Math.max(...callers.map(sizeOf)) + helpers);
}

function wholePages(bytes: number): number {
  return 256 * Math.ceil(bytes / 256);
}

export function layOutPlayer(translation: Translation, choices: Choices): PlayerLayout {
  const { plan } = translation.globals;
  if (translation.codes.length > MOST_KINDS)
    throw new InputError(`an x86 player cannot have more than ${MOST_KINDS} kinds of unit`);
  const memory = new MemoryMap(translation);
  const lists = [...memory.tables.values()].map((table) =>
    tableSection(table, "table", "delay times, curves and other lists"),
  );
  const locals = wholePages(roomForLocals(translation));
  const voice = new VoiceLayout(translation, memory, locals, choices);
  const codes = choices.order(`${translation.codes.length} opcodes`, translation.codes);
  const isOneStream = choices.flag("one stream");
  const parts = plan.patches.map((_, part) => {
    const prefix = part < plan.patches.length - 1 ? "bank_" : "";
    return { prefix, score: storeScore(translation, part, prefix, memory, choices) };
  });
  const sections = [
    ...lists,
    ...parts.flatMap(({ prefix, score }, part) => [
      ...streamSections(
        plan.patches[part],
        prefix,
        codes,
        voice,
        isOneStream,
        prefix ? undefined : plan.job.native?.tails,
      ),
      ...(score?.sections ?? []),
    ]),
  ];
  const keptCells = keptOffset(plan) + Math.max(...plan.patches.map((patch) => keptCellsOf(patch, codes)));
  const bytes = {
    signals: 8 * LIMITS.stackDepth.max,
    kept: wholePages(memory.cellBytes * keptCells),
    locals,
    voices: voice.voiceBytes * Math.max(...plan.patches.map(voiceCountOf)),
  };
  if (bytes.kept + bytes.voices > MOST_MEMORY_BYTES) {
    throw new InputError(
      "an x86 player would need more than 1 GB, since it gives every unit room for the largest state and delay line",
    );
  }
  return { translation, memory, voice, codes, isOneStream, parts, sections, bytes };
}
