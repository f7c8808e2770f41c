// What an exported module does in place of the agenda: cues that are under way, and requests that wait for a boundary.
import { boundaryNow } from "../../../vm/machine/routines/clock.ts";
import { steerControl } from "../../../vm/machine/routines/controls.ts";
import { pressKey, releaseKey } from "../../../vm/machine/routines/notes.ts";
import { endDueSoundEffects } from "../../../vm/machine/routines/sound-effects.ts";
import { takeDueJump } from "../../../vm/machine/routines/transport.ts";
import type { Stage } from "../../../vm/machine/stage.ts";
import { CUE_EVENT, MOST_REQUESTS } from "../cues.ts";
import type { ExportStage } from "../export-stage.ts";

export function hasRoomForRequest({ running, waiting }: ExportStage): boolean {
  return running.count + waiting.count < MOST_REQUESTS;
}

export function addRequest({ waiting }: ExportStage, on: number, isCue: number, subject: number, value: number): void {
  waiting.on[waiting.count] = on;
  waiting.isCue[waiting.count] = isCue;
  waiting.subject[waiting.count] = subject;
  waiting.value[waiting.count] = value;
  waiting.count += 1;
}

export function smoothControl(stage: Stage, control: number, value: number): void {
  steerControl(stage, control, value, stage.tables.controls.smoothingFrames[control]);
}

export function framesUntilEvent({ cues, running, host }: ExportStage, slot: number): number {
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

function startCue(stage: ExportStage, cue: number): void {
  const { cues, running } = stage;
  running.cue[running.count] = cue;
  running.nextEvent[running.count] = cues.firstEvent[cue];
  running.startedAt[running.count] = stage.host.clock[0];
  running.count += 1;
  advanceCues(stage);
}

function startWaiting(stage: ExportStage): void {
  const { on, isCue, subject, value, count } = stage.waiting;
  const boundary = boundaryNow(stage);
  stage.waiting.count = 0;
  for (let slot = 0; slot < count; slot++) {
    if (on[slot] > boundary) addRequest(stage, on[slot], isCue[slot], subject[slot], value[slot]);
    else if (isCue[slot]) startCue(stage, subject[slot]);
    else smoothControl(stage, subject[slot], value[slot]);
  }
}

/** Carries out all that is due before the next frame, in the order in which the agenda does. */
export function runDueRequests(stage: ExportStage): void {
  endDueSoundEffects(stage);
  advanceCues(stage);
  takeDueJump(stage);
  if (stage.waiting.count) startWaiting(stage);
}
