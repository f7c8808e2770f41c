// The host's ways to move about in the score: loops, seeks, and jumps to a section.
import { HOLD } from "../../program/program.ts";
import type { Stage } from "../stage.ts";
import type { Tables } from "../tables.ts";
import { boundaryNow } from "./clock.ts";
import { jumpToRow, playCell } from "./score.ts";

/** What a jump does to looping. With `keep`, a loop that does not hold the section moves to it. */
export const LOOP = { off: 0, section: 1, keep: 2 };

/** Repeats the rows from `start` up to `end`. An end of 0 stops looping. */
export function setLoop({ sequencer }: Stage, start: number, end: number): void {
  sequencer.loopStart = start;
  sequencer.loopEnd = end;
}

/** The last of a use's first `count` cells that is a note or a release, or -1. */
function lastChange({ uses, patterns, cells }: Tables, use: number, count: number): number {
  const first = patterns.firstCell[uses.pattern[use]];
  const end = Math.min(patterns.firstCell[uses.pattern[use] + 1], first + count);
  let last = -1;
  for (let cell = first; cell < end; cell++) if (cells.note[cell] !== HOLD) last = cell - first;
  return last;
}

/** Plays the cell that a track is holding at its place, unless the row there has one of its own. */
function playHeldCell(stage: Stage, track: number): void {
  const { tables, sequencer } = stage;
  const first = tables.tracks.firstUse[track];
  const place = sequencer.orderIndex[track];
  const count = Math.min(place + 1, tables.tracks.firstUse[track + 1] - first);
  let last = -1;
  for (let back = 1; back < count + 1; back++) {
    const index = count - back;
    if (last < 0) {
      last = lastChange(tables, first + index, index < place ? tables.rows : sequencer.cellIndex[track] + 1);
      if (last >= 0 && (index < place || last < sequencer.cellIndex[track])) playCell(stage, track, index, last | 0);
    }
  }
}

/** Goes to `row` at once, and starts the notes that would be held there. */
export function seekRow(stage: Stage, row: number): void {
  const { trackCount } = stage.tables;
  jumpToRow(stage, row);
  for (let track = 0; track < trackCount; track++) playHeldCell(stage, track);
}

/** It takes the place of any jump that is still waiting. `on` is one of `ON`, and `loop` one of `LOOP`. */
export function requestJump({ sequencer }: Stage, section: number, on: number, loop: number): void {
  sequencer.jumpWaits = 1;
  sequencer.jumpSection = section;
  sequencer.jumpOn = on;
  sequencer.jumpLoop = loop;
}

export function takeDueJump(stage: Stage): void {
  const { sequencer, tables } = stage;
  // The first test is constant, so an export without sections has none of this code.
  if (!tables.sections.row.length || !sequencer.jumpWaits || sequencer.jumpOn > boundaryNow(stage)) return;
  const start = tables.sections.row[sequencer.jumpSection];
  const leavesLoop = sequencer.loopEnd > 0 && (start < sequencer.loopStart || start >= sequencer.loopEnd);
  if (sequencer.jumpLoop === LOOP.off) setLoop(stage, 0, 0);
  else if (sequencer.jumpLoop === LOOP.section || leavesLoop) {
    setLoop(stage, start, tables.sections.end[sequencer.jumpSection]);
  }
  sequencer.jumpWaits = 0;
  seekRow(stage, start);
}
