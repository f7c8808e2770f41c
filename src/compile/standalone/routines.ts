// What an exported module does in place of `Player`. Its host is native code, so no argument is trusted: a number
// that names nothing is ignored, and a value is brought into its range.
import type { Cells } from "../../units/kit/fields.ts";
import { A4_NOTE, type Machine, SAMPLE_RATE } from "../../units/kit/machine.ts";
import { clamp } from "../../units/kit/math.ts";
import { moveControls } from "../../units/kit/routines.ts";
import { afterRun, beforeRun, framesIntoBlock } from "../../vm/machine/routines/blocks.ts";
import { letWander, steerControl } from "../../vm/machine/routines/controls.ts";
import { bendInstrument, EVERY_NOTE, pressKey, releaseKey } from "../../vm/machine/routines/notes.ts";
import { hasRunAway, resetVoice } from "../../vm/machine/routines/recovery.ts";
import { hasEnded, jumpToRow } from "../../vm/machine/routines/score.ts";
import type { Stage } from "../../vm/machine/stage.ts";
import { FRAMES_RANGE } from "../../vm/program/program.ts";
import { CUE_EVENT, type CueTables, MOST_RUNNING_CUES, type RunningCues } from "./cues.ts";

interface ExportStage extends Stage {
  readonly cues: CueTables;
  readonly running: RunningCues;
  /** What the current call of `render` has made. */
  readonly rendered: { frames: number; readonly audio: Cells };
}

function isIndex(index: number, count: number): boolean {
  return index >= 0 && index < count;
}

function isInstrument({ host }: Stage, instrument: number): boolean {
  return isIndex(instrument, host.levels.length);
}

function noteOfMidi(note: number): number {
  return clamp(note, 0, 127) + (A4_NOTE - 69);
}

export function hostSetControl(stage: Stage, control: number, value: number): void {
  if (!isIndex(control, stage.machine.controls.length)) return;
  steerControl(stage, control, clamp(value, 0, 1), stage.tables.controls.smoothingFrames[control]);
}

export function hostMoveControl(stage: Stage, control: number, value: number, seconds: number): void {
  if (!isIndex(control, stage.machine.controls.length)) return;
  steerControl(stage, control, clamp(value, 0, 1), Math.floor(clamp(seconds * SAMPLE_RATE, 0, FRAMES_RANGE.max) + 0.5));
}

export function hostReleaseControl(stage: Stage, control: number): void {
  if (isIndex(control, stage.machine.controls.length)) letWander(stage, control);
}

export function hostNoteOn(stage: Stage, instrument: number, note: number, velocity: number): void {
  if (isInstrument(stage, instrument)) pressKey(stage, instrument, noteOfMidi(note), clamp(velocity, 0, 1));
}

export function hostNoteOff(stage: Stage, instrument: number, note: number): void {
  if (isInstrument(stage, instrument)) releaseKey(stage, instrument, note < 0 ? EVERY_NOTE : noteOfMidi(note));
}

export function hostBend(stage: Stage, instrument: number, semitones: number): void {
  if (isInstrument(stage, instrument)) bendInstrument(stage, instrument, clamp(semitones, -128, 128));
}

export function hostLoop(stage: Stage, isOn: number): void {
  if (isOn && hasEnded(stage)) jumpToRow(stage, 0);
  stage.sequencer.loopEnd = isOn ? stage.tables.rows : 0;
}

export function hostSync({ machine }: Stage, index: number): number {
  return isIndex(index, machine.syncs.length) ? machine.syncs[index] : 0;
}

/** Returns whether it started. */
export function hostCue(stage: ExportStage, cue: number): boolean {
  const { cues, running } = stage;
  if (!isIndex(cue, cues.firstEvent.length - 1) || running.count === MOST_RUNNING_CUES) return false;
  running.cue[running.count] = cue;
  running.nextEvent[running.count] = cues.firstEvent[cue];
  running.startedAt[running.count] = stage.host.clock[0];
  running.count += 1;
  advanceCues(stage);
  return true;
}

function framesUntilEvent({ cues, running, host }: ExportStage, slot: number): number {
  return running.startedAt[slot] + cues.events.delay[running.nextEvent[slot]] - host.clock[0];
}

function carryOutCueEvent(stage: ExportStage, event: number): void {
  const { kind, subject, value, detail } = stage.cues.events;
  if (kind[event] === CUE_EVENT.control) steerControl(stage, subject[event], value[event], detail[event]);
  else if (kind[event] === CUE_EVENT.noteOn) pressKey(stage, subject[event], value[event], detail[event]);
  else releaseKey(stage, subject[event], value[event]);
}

/** Carries out the events that are due, and forgets the cues that have none left. */
function advanceCues(stage: ExportStage): void {
  const { cues, running } = stage;
  // The test is constant, so a program without cues has none of this code.
  if (cues.firstEvent.length === 1) return;
  const { count } = running;
  running.count = 0;
  for (let slot = 0; slot < count; slot++) {
    const end = cues.firstEvent[running.cue[slot] + 1];
    for (let event = running.nextEvent[slot]; event < end; event++) {
      if (framesUntilEvent(stage, slot) <= 0) {
        carryOutCueEvent(stage, event);
        running.nextEvent[slot] += 1;
      }
    }
    if (running.nextEvent[slot] < end) {
      running.cue[running.count] = running.cue[slot];
      running.nextEvent[running.count] = running.nextEvent[slot];
      running.startedAt[running.count] = running.startedAt[slot];
      running.count += 1;
    }
  }
}

/** Returns the frames to ask `run` for, on the way to `wanted`. */
export function openExportBlock(stage: ExportStage, wanted: number): number {
  const { voices } = stage;
  const { voiceCount } = stage.tables;
  if (!framesIntoBlock(stage)) {
    for (let index = 0; index < voiceCount; index++) if (hasRunAway(voices[index])) resetVoice(stage, voices[index]);
    moveControls(stage.machine);
  }
  const { count } = stage.running;
  let frames = wanted - stage.rendered.frames;
  for (let slot = 0; slot < count; slot++) frames = Math.min(frames, framesUntilEvent(stage, slot));
  return beforeRun(stage, frames);
}

/** Returns whether to go on. A call stops where the score ends, unless it began after that. */
export function closeExportBlock(stage: ExportStage, wanted: number, hadEnded: boolean): boolean {
  const { machine, rendered } = stage;
  const start = 2 * rendered.frames;
  const count = 2 * machine.outputCount;
  for (let index = 0; index < count; index++) rendered.audio[start + index] = machine.output[index];
  rendered.frames += machine.outputCount;
  afterRun(stage);
  advanceCues(stage);
  return rendered.frames < wanted && (hadEnded || !hasEnded(stage));
}

/** Puts the middle of some stereo frames into the bank, from its frame `start`. */
export function recordBank({ bank }: Machine, start: number, audio: Cells, frames: number): void {
  for (let frame = 0; frame < frames; frame++) bank[start + frame] = (audio[2 * frame] + audio[2 * frame + 1]) / 2;
}
