// Plays the score, a row at a time. Its place is kept in the machine's memory with the rest of the state.
import { MODE } from "../../../units/kit/machine.ts";
import { modulo } from "../../../units/kit/math.ts";
import { FULL } from "../../../units/kit/routines.ts";
import { timeRow } from "../../../units/routines/tempo.ts";
import { HOLD, RELEASE } from "../../program/program.ts";
import type { Stage } from "../stage.ts";
import type { Tables } from "../tables.ts";
import type { VoiceHandle } from "../voices.ts";
import { releaseVoice, triggerVoice } from "./notes.ts";

export function isOutOfRows({ sequencer, tables }: Stage): boolean {
  return !sequencer.loopEnd && sequencer.nextRow >= tables.rows;
}

/** Whether the score has played to its end. A program without a score never has. */
export function hasEnded(stage: Stage): boolean {
  const { tables, ticksLeft, rowEnd } = stage;
  return tables.rows > 0 && (rowEnd[0] > tables.rows || !(ticksLeft[0] > 0)) && isOutOfRows(stage);
}

function rowsOfUse({ uses, patterns }: Tables, use: number): number {
  return patterns.firstCell[uses.pattern[use] + 1] - patterns.firstCell[uses.pattern[use]];
}

function voiceOfTrack({ voices, tables, sequencer }: Stage, track: number): VoiceHandle {
  return voices[tables.tracks.lowestVoice[track] + sequencer.currentVoice[track]];
}

/** Makes `row` the next to start. */
export function locateRow({ tables, sequencer }: Stage, row: number): void {
  const { tracks, trackCount } = tables;
  for (let track = 0; track < trackCount; track++) {
    const first = tracks.firstUse[track];
    const end = tracks.firstUse[track + 1];
    let reached = first;
    let rest = row;
    for (let use = first; use < end; use++) {
      if (use === reached && rest >= rowsOfUse(tables, use)) {
        rest -= rowsOfUse(tables, use);
        reached += 1;
      }
    }
    sequencer.orderIndex[track] = reached - first;
    sequencer.cellIndex[track] = rest;
    sequencer.currentVoice[track] = modulo(sequencer.currentVoice[track], tracks.voices[track]);
  }
  sequencer.nextRow = row;
}

function releaseTracks(stage: Stage): void {
  const { trackCount } = stage.tables;
  for (let track = 0; track < trackCount; track++) releaseVoice(voiceOfTrack(stage, track));
}

/** Ends the score's notes and its current row, and goes on from `row`. */
export function jumpToRow(stage: Stage, row: number): void {
  releaseTracks(stage);
  locateRow(stage, row);
  stage.ticksLeft[0] = 0;
  stage.rowEnd[0] = row;
}

/** A mono or legato voice takes the next note itself. */
function playTrackNote(stage: Stage, track: number, note: number, velocity: number): void {
  const { currentVoice } = stage.sequencer;
  if (voiceOfTrack(stage, track).voice.mode === MODE.poly) {
    releaseVoice(voiceOfTrack(stage, track));
    currentVoice[track] += 1;
    if (currentVoice[track] === stage.tables.tracks.voices[track]) currentVoice[track] = 0;
  }
  triggerVoice(voiceOfTrack(stage, track), note, velocity);
}

export function playCell(stage: Stage, track: number, orderIndex: number, cellIndex: number): void {
  const { tracks, uses, patterns, cells } = stage.tables;
  const use = tracks.firstUse[track] + orderIndex;
  const cell = patterns.firstCell[uses.pattern[use]] + cellIndex;
  if (cells.note[cell] === RELEASE) releaseVoice(voiceOfTrack(stage, track));
  else if (cells.note[cell] !== HOLD) {
    playTrackNote(stage, track, cells.note[cell] + uses.transpose[use], cells.velocity[cell] / FULL);
  }
}

/** A track that has run out of patterns holds. */
function advanceTrack(stage: Stage, track: number): void {
  const { tables } = stage;
  const { orderIndex, cellIndex } = stage.sequencer;
  const use = tables.tracks.firstUse[track] + orderIndex[track];
  if (use >= tables.tracks.firstUse[track + 1]) return;
  playCell(stage, track, orderIndex[track], cellIndex[track]);
  cellIndex[track] += 1;
  if (cellIndex[track] >= rowsOfUse(tables, use)) {
    cellIndex[track] = 0;
    orderIndex[track] += 1;
  }
}

/** Rows go on past the end of the score, and where there is none, so that there is always a beat. */
export function startRow(stage: Stage): void {
  const { sequencer, ticksLeft, rowTicks, rowEnd } = stage;
  const { trackCount, rows } = stage.tables;
  if (isOutOfRows(stage)) {
    if (rowEnd[0] <= rows) releaseTracks(stage);
    rowEnd[0] += 1;
  } else {
    if (sequencer.loopEnd && sequencer.nextRow >= sequencer.loopEnd) locateRow(stage, sequencer.loopStart);
    for (let track = 0; track < trackCount; track++) advanceTrack(stage, track);
    sequencer.nextRow += 1;
    rowEnd[0] = sequencer.nextRow;
  }
  timeCurrentRow(stage);
  ticksLeft[0] = rowTicks[0];
}

export function timeCurrentRow({ machine, tables }: Stage): void {
  if (tables.tempo.length) timeRow(machine, tables.tempo, tables.swing);
}
