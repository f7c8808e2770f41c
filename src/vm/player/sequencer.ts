// The host's hold on its place in the score.

import { jumpToRow, locateRow, playCell } from "../machine/routines/score.ts";
import type { Stage } from "../machine/stage.ts";
import { HOLD, type Score } from "../program/program.ts";

export class Sequencer {
  constructor(
    private readonly score: Score,
    private readonly stage: Stage,
  ) {}

  get rowsStarted(): number {
    return this.stage.sequencer.nextRow;
  }

  get loopRows(): [start: number, end: number] {
    return [this.stage.sequencer.loopStart, this.stage.sequencer.loopEnd];
  }

  /** From `start` up to `end`; an end of 0 stops looping. */
  loop(start: number, end: number): void {
    this.stage.sequencer.loopStart = start;
    this.stage.sequencer.loopEnd = end;
  }

  /** Makes `row` the next to start. */
  locate(row: number): void {
    locateRow(this.stage, row);
  }

  /** Goes to `row` at once, and starts the notes that would be held there. */
  seek(row: number): void {
    const { stage } = this;
    jumpToRow(stage, row);
    this.score.tracks.forEach(({ order }, track) => {
      const [index, cellIndex] = [stage.sequencer.orderIndex[track], stage.sequencer.cellIndex[track]];
      for (let back = Math.min(index, order.length - 1); back >= 0; back--) {
        const { cells } = this.score.patterns[order[back].pattern];
        const last = cells.findLastIndex((cell, at) => cell !== HOLD && (back < index || at <= cellIndex));
        if (last < 0) continue;
        if (back < index || last < cellIndex) playCell(stage, track, back, last);
        return;
      }
    });
  }
}
