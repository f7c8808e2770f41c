// An exported module's steps on either side of the engine's `run`.
import type { Cells } from "../../../units/kit/fields.ts";
import type { Machine } from "../../../units/kit/machine.ts";
import { moveControls } from "../../../units/kit/routines.ts";
import { afterRun, beforeRun, framesIntoBlock } from "../../../vm/machine/routines/blocks.ts";
import { journalNotes, journalRow } from "../../../vm/machine/routines/journal.ts";
import { hasRunAway, resetVoice } from "../../../vm/machine/routines/recovery.ts";
import { hasEnded } from "../../../vm/machine/routines/score.ts";
import type { ExportStage } from "../export-stage.ts";
import { framesUntilEvent } from "./requests.ts";

/** Returns the frames to ask `run` for, on the way to `wanted`. */
export function openExportBlock(stage: ExportStage, wanted: number): number {
  const { voices, host } = stage;
  const { voiceCount } = stage.tables;
  if (!framesIntoBlock(stage)) {
    for (let index = 0; index < voiceCount; index++) if (hasRunAway(voices[index])) resetVoice(stage, voices[index]);
    moveControls(stage.machine);
  }
  let frames = wanted - stage.rendered.frames;
  if (!stage.isBare) {
    const { count } = stage.running;
    frames = Math.min(frames, host.nextRelease[0] - host.clock[0]);
    for (let slot = 0; slot < count; slot++) frames = Math.min(frames, framesUntilEvent(stage, slot));
    journalRow(stage, stage.journal);
  }
  return beforeRun(stage, frames);
}

export function closeExportBlock(stage: ExportStage): void {
  const { machine, rendered } = stage;
  const start = 2 * rendered.frames;
  const count = 2 * machine.outputCount;
  for (let index = 0; index < count; index++) rendered.audio[start + index] = machine.output[index];
  rendered.frames += machine.outputCount;
  if (!stage.isBare) journalNotes(stage, stage.journal);
  afterRun(stage);
}

/** A call stops where the score ends, unless it began after that. */
export function needsAnotherBlock(stage: ExportStage, wanted: number, hadEnded: boolean): boolean {
  return stage.rendered.frames < wanted && (hadEnded || !hasEnded(stage));
}

/** Puts the middle of some stereo frames into the bank, from its frame `start`. */
export function recordBank({ bank }: Machine, start: number, audio: Cells, frames: number): void {
  for (let frame = 0; frame < frames; frame++) bank[start + frame] = (audio[2 * frame] + audio[2 * frame + 1]) / 2;
}
