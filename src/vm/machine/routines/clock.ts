// The musical clock: the place in the song in bars, beats and sections, and the boundaries that a request can wait for.
import { clamp, modulo } from "../../../units/kit/math.ts";
import type { Stage } from "../stage.ts";
import type { Tables } from "../tables.ts";
import { isOutOfRows } from "./score.ts";

/** What a request waits for. Each of these boundaries also counts as all those before it. */
export const ON = { now: 0, row: 1, beat: 2, bar: 3, section: 4 };
export const NO_SECTION = -1;

export function isBetweenRows({ ticksLeft }: Stage): boolean {
  return !(ticksLeft[0] > 0);
}

function isAtLoopEnd({ sequencer }: Stage): boolean {
  return sequencer.loopEnd > 0 && sequencer.nextRow >= sequencer.loopEnd;
}

/** The row to which the next frame belongs. It goes on counting where there is no score. */
export function rowNow(stage: Stage): number {
  if (!isBetweenRows(stage)) return stage.rowEnd[0] - 1;
  if (isOutOfRows(stage)) return stage.rowEnd[0];
  return isAtLoopEnd(stage) ? stage.sequencer.loopStart : stage.sequencer.nextRow;
}

/** The index of the last of some rising rows that is not after `row`, or -1. */
function lastReached(rows: readonly number[], row: number): number {
  let count = 0;
  for (let index = 0; index < rows.length; index++) if (rows[index] <= row) count += 1;
  return count - 1;
}

export function barOfRow({ meters }: Tables, row: number): number {
  const meter = lastReached(meters.row, row) | 0;
  return meters.bar[meter] + Math.floor((row - meters.row[meter]) / meters.rowsPerBar[meter]);
}

export function rowsIntoBar({ meters }: Tables, row: number): number {
  const meter = lastReached(meters.row, row) | 0;
  return modulo(row - meters.row[meter], meters.rowsPerBar[meter]);
}

export function sectionOfRow({ sections, rows }: Tables, row: number): number {
  return row < rows ? lastReached(sections.row, row) | 0 : NO_SECTION;
}

export function startsSection(tables: Tables, row: number): boolean {
  return sectionOfRow(tables, row) !== NO_SECTION && sectionOfRow(tables, row) !== sectionOfRow(tables, row - 1);
}

export function barNow(stage: Stage): number {
  return barOfRow(stage.tables, rowNow(stage));
}

/** Beats since the start of the bar, with a fraction. */
export function beatInBar(stage: Stage): number {
  const { tables, ticksLeft, rowTicks } = stage;
  const share = isBetweenRows(stage) ? 0 : clamp(1 - ticksLeft[0] / rowTicks[0], 0, 1);
  return (rowsIntoBar(tables, rowNow(stage)) + share) / tables.rowsPerBeat;
}

export function sectionNow(stage: Stage): number {
  return sectionOfRow(stage.tables, rowNow(stage));
}

/**
 * The greatest of `ON` that the next frame starts. So that no request waits for ever, the ends of the score and of a
 * loop count as the start of a section, and so does every bar where there is no score.
 */
export function boundaryNow(stage: Stage): number {
  if (!isBetweenRows(stage)) return ON.now;
  const { tables } = stage;
  const row = rowNow(stage);
  if (row === 0 || row === tables.rows || isAtLoopEnd(stage) || startsSection(tables, row)) return ON.section;
  const intoBar = rowsIntoBar(tables, row);
  if (intoBar === 0) return row > tables.rows ? ON.section : ON.bar;
  return modulo(intoBar, tables.rowsPerBeat) === 0 ? ON.beat : ON.row;
}
