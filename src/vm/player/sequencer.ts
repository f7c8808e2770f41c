// The host's ways to move about in the score.

import { jumpToRow, playCell } from "../machine/routines/score.ts";
import type { Stage } from "../machine/stage.ts";
import type { Score } from "../program/program.ts";
import { HOLD } from "../program/program.ts";

/** Repeats the rows from `start` up to `end`. An end of 0 stops looping. */
export function setLoop({ sequencer }: Stage, start: number, end: number): void {
  sequencer.loopStart = start;
  sequencer.loopEnd = end;
}

/** Goes to `row` at once, and starts the notes that would be held there. */
export function seekRow(stage: Stage, { tracks, patterns }: Score, row: number): void {
  jumpToRow(stage, row);
  tracks.forEach(({ order }, track) => {
    const [index, cellIndex] = [stage.sequencer.orderIndex[track], stage.sequencer.cellIndex[track]];
    for (let back = Math.min(index, order.length - 1); back >= 0; back--) {
      const { cells } = patterns[order[back].pattern];
      const last = cells.findLastIndex((cell, at) => cell !== HOLD && (back < index || at <= cellIndex));
      if (last < 0) continue;
      if (back < index || last < cellIndex) playCell(stage, track, back, last);
      return;
    }
  });
}
