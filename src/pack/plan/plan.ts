// What every printer of a packed player starts from. Nothing in this folder knows the language that is printed.

import type { Footprint } from "../../units/kit/footprint.ts";
import { MODE } from "../../units/kit/machine.ts";
import { hasTrait } from "../../vm/program/instruction.ts";
import { opcodeOf } from "../../vm/program/streams.ts";
import { tempoPointsOf } from "../../vm/program/timing.ts";
import type { Choices } from "./choices.ts";
import type { PackJob } from "./job.ts";
import {
  type FedPorts,
  fedPorts,
  type Patch,
  type PlannedUnit,
  patchOf,
  settledFootprint,
  unitsOf,
  widestFootprint,
} from "./patch.ts";
import { dropSamplePlayers, prune, silence, simplifySends } from "./prune.ts";
import { runsOf, type UnitRun } from "./runs.ts";
import { GM_DLS_WORDS } from "./sounds.ts";
import { intContent, stateOfUse } from "./state.ts";

export interface PackPlan {
  readonly job: PackJob;
  /** One for each part of the job, pruned. */
  readonly patches: readonly Patch[];
  readonly fed: FedPorts;
  /** All the runs of each kind of unit that is left, in the order of their opcodes. */
  readonly kinds: readonly (readonly UnitRun[])[];
  /** Whether state needs doubles. If not, all of it fits 32-bit floats. */
  readonly isWide: boolean;
  /** Whether a part's rows are counted out tick by tick. If not, its row follows from the frame. */
  readonly countsTicks: (patch: Patch) => boolean;
  /** Whether any part has swing or a tempo curve, so that the tempo and the length of a row are variables. */
  readonly hasTiming: boolean;
  /** The length of the longest delay line, which all of them get. */
  readonly lineLength: number;
  /** In frames, without a guard. */
  readonly soundLengths: Readonly<Record<"bank" | "samples", number>>;
  /** Whether `voice.strikes` must go on counting when a note clears its voice. */
  readonly countsNotes: boolean;
  /** The fields of a voice that need no memory, with the values that they always have. */
  readonly fixedVoiceFields: Readonly<Record<string, number | undefined>>;
}

/** Whether a unit uses `voice.strikes` only to tell a new note from the last, by a copy in state that a note clears. */
function onlyComparesStrikes(use: PlannedUnit, fed: FedPorts): boolean {
  const { reads, writes, computedWith } = widestFootprint(use.instruction);
  const cleared = Object.entries(stateOfUse(use, fed)).flatMap(([name, { kept }]) => (kept ? [] : `state.${name}`));
  const copies = [...writes].filter(([, stores]) => stores.has("copy of voice.strikes")).map(([label]) => label);
  const isCleared = copies.every((label) => cleared.includes(label) && !computedWith.has(label));
  const waitsForNote = hasTrait(use.instruction, "follows-notes");
  return !reads.has("voice.strikes") || (waitsForNote && isCleared && !computedWith.has("voice.strikes"));
}

function usesTicks({ reads, writes }: Footprint): boolean {
  return ["machine.ticksLeft", "machine.rowEnd"].some((label) => reads.has(label) || writes.has(label));
}

export function planFor(job: PackJob, choices: Choices): PackPlan {
  const { parts, sounds } = job;
  const patches = parts.map(({ verified, unheardInstruments }, part) => {
    const patch = patchOf(verified);
    for (const instrument of unheardInstruments) silence(patch.instruments[instrument]);
    if (!sounds.samples && !job.loadsSamples) patch.instruments.forEach(dropSamplePlayers);
    prune(patch, (job.hasTimeline || Boolean(job.native)) && part === parts.length - 1);
    return patch;
  });
  job.edit?.(patches);
  simplifySends(patches, choices.flag("split sends"));

  const uses = patches.flatMap(unitsOf);
  const fed = fedPorts(uses);
  const fields = uses.flatMap((use) =>
    Object.entries(stateOfUse(use, fed)).map(([name, field]) => ({ ...field, use, name })),
  );
  const needsDouble = ({ storage, use, name }: (typeof fields)[number]): boolean =>
    storage === "f64" || (storage === "i32" && intContent(use, `state.${name}`, patches) !== "flag");
  const units = [...new Set(uses.map(({ instruction }) => instruction.unit))];
  units.sort((a, b) => opcodeOf({ unit: a, sides: 1 }) - opcodeOf({ unit: b, sides: 1 }));
  const countsNotes = !uses.every((use) => onlyComparesStrikes(use, fed));
  const isWritten = (label: string): boolean => uses.some((use) => widestFootprint(use.instruction).writes.has(label));
  const isAllPoly = patches.every(({ instruments }) => instruments.every(({ mode }) => mode === MODE.poly));
  return {
    job,
    patches,
    fed,
    kinds: units.map((unit) => uses.filter(({ instruction }) => instruction.unit === unit).flatMap(runsOf)),
    isWide: fields.some(needsDouble) || patches.some(({ program }) => program.controls.length),
    countsTicks: (patch) =>
      tempoPointsOf(patch.program).length > 0 ||
      unitsOf(patch).some(({ instruction }) => {
        return usesTicks(widestFootprint(instruction)) && usesTicks(settledFootprint(instruction));
      }),
    hasTiming: patches.some(({ program }) => tempoPointsOf(program).length),
    lineLength: Math.max(1, ...fields.flatMap(({ isLine, lengths }) => (isLine ? lengths.slice(-1) : []))),
    soundLengths: {
      bank: sounds.bank?.length ?? parts.at(-2)?.frames ?? 0,
      samples: sounds.samples?.length ?? (job.loadsSamples ? GM_DLS_WORDS : 0),
    },
    countsNotes,
    fixedVoiceFields: {
      // No host reads a meter, and a peak that no signal can pass is never written.
      peak: Number.POSITIVE_INFINITY,
      fader: isWritten("voice.fader") ? undefined : 1,
      leftGain: 1,
      rightGain: 1,
      bend: isWritten("voice.bend") ? undefined : 0,
      // Where every note clears its voice, every note can count as the first.
      strikes: isAllPoly && !countsNotes ? 1 : undefined,
    },
  };
}
