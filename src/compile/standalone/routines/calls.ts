// The calls of an exported module. Its host is native code, so no argument is trusted: a number that names nothing is
// ignored, and a value is brought into its range.
import { SAMPLE_RATE } from "../../../units/kit/machine.ts";
import { clamp } from "../../../units/kit/math.ts";
import { ENTRY_FIELD, ENTRY_FIELDS } from "../../../vm/machine/journal.ts";
import { NO_SECTION, ON } from "../../../vm/machine/routines/clock.ts";
import { letWander, steerControl } from "../../../vm/machine/routines/controls.ts";
import { takeEntry } from "../../../vm/machine/routines/journal.ts";
import { bendInstrument, EVERY_NOTE, MIDI_OFFSET, pressKey, releaseKey } from "../../../vm/machine/routines/notes.ts";
import { hasEnded, jumpToRow } from "../../../vm/machine/routines/score.ts";
import {
  HANDLE_RANGE,
  LARGEST_GAIN,
  startSoundEffect,
  stopSoundEffect,
} from "../../../vm/machine/routines/sound-effects.ts";
import { LOOP, requestJump, seekRow, setLoop } from "../../../vm/machine/routines/transport.ts";
import type { Stage } from "../../../vm/machine/stage.ts";
import { FRAMES_RANGE } from "../../../vm/program/program.ts";
import type { ExportStage } from "../export-stage.ts";
import { addRequest, hasRoomForRequest, smoothControl } from "./requests.ts";

function isIndex(index: number, count: number): boolean {
  return index >= 0 && index < count;
}

function isInstrument({ host }: Stage, instrument: number): boolean {
  return isIndex(instrument, host.levels.length);
}

function noteOfMidi(note: number): number {
  return clamp(note, 0, 127) + MIDI_OFFSET;
}

function framesOfSeconds(seconds: number): number {
  return Math.floor(clamp(seconds * SAMPLE_RATE, 0, FRAMES_RANGE.max) + 0.5);
}

function knownBoundary(on: number): number {
  return clamp(on, ON.now, ON.section);
}

export function hostSetControl(stage: Stage, control: number, value: number): void {
  if (isIndex(control, stage.machine.controls.length)) smoothControl(stage, control, clamp(value, 0, 1));
}

export function hostMoveControl(stage: Stage, control: number, value: number, seconds: number): void {
  if (!isIndex(control, stage.machine.controls.length)) return;
  steerControl(stage, control, clamp(value, 0, 1), framesOfSeconds(seconds));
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
  setLoop(stage, 0, isOn ? stage.tables.rows : 0);
}

export function hostSync({ machine }: Stage, index: number): number {
  return isIndex(index, machine.syncs.length) ? machine.syncs[index] : 0;
}

export function hostSeek(stage: Stage, row: number): void {
  if (isIndex(row, stage.tables.rows)) seekRow(stage, row);
}

export function hostFrame({ host }: Stage): number {
  return host.clock[0];
}

export function hostGoTo(stage: Stage, section: number, on: number, loop: number): void {
  if (!isIndex(section, stage.tables.sections.row.length)) return;
  requestJump(stage, section, knownBoundary(on), clamp(loop, LOOP.off, LOOP.keep));
}

/** This and the next two return whether the request was taken. */
export function hostCueOn(stage: ExportStage, cue: number, on: number): boolean {
  const { goTo } = stage.cues;
  if (!isIndex(cue, goTo.length) || !hasRoomForRequest(stage)) return false;
  if (goTo[cue] !== NO_SECTION) requestJump(stage, goTo[cue], knownBoundary(on), LOOP.keep);
  addRequest(stage, knownBoundary(on), 1, cue, 0);
  return true;
}

export function hostCue(stage: ExportStage, cue: number): boolean {
  return hostCueOn(stage, cue, isIndex(cue, stage.cues.on.length) ? stage.cues.on[cue] : ON.now);
}

export function hostSetControlOn(stage: ExportStage, control: number, value: number, on: number): boolean {
  if (!isIndex(control, stage.machine.controls.length) || !hasRoomForRequest(stage)) return false;
  addRequest(stage, knownBoundary(on), 0, control, clamp(value, 0, 1));
  return true;
}

/** Returns its handle, or 0. */
export function hostPlayNote(
  stage: ExportStage,
  instrument: number,
  note: number,
  velocity: number,
  seconds: number,
  pan: number,
  gain: number,
): number {
  if (!isInstrument(stage, instrument)) return 0;
  const { given } = stage;
  given.handle = given.handle === HANDLE_RANGE.max ? HANDLE_RANGE.min : given.handle + 1;
  startSoundEffect(
    stage,
    instrument,
    noteOfMidi(note),
    clamp(velocity, 0, 1),
    given.handle,
    seconds >= 0 ? Math.max(framesOfSeconds(seconds), 1) : 0,
    clamp(pan, -1, 1),
    clamp(gain, 0, LARGEST_GAIN),
  );
  return given.handle;
}

export function hostStopNote(stage: Stage, handle: number): void {
  if (handle) stopSoundEffect(stage, handle);
}

/** Returns its kind, or 0 if there is none. */
export function hostNextEvent({ journal, given }: ExportStage): number {
  if (!journal.count) return 0;
  const entry = journal.entries[takeEntry(journal)];
  for (let field = 0; field < ENTRY_FIELDS; field++) given.entry[field] = entry[field];
  return given.entry[ENTRY_FIELD.kind];
}

export function hostEventField({ given }: ExportStage, field: number): number {
  return isIndex(field, ENTRY_FIELDS) ? given.entry[field] : 0;
}
