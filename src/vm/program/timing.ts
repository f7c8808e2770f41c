// When a program's rows start. Without swing or a tempo curve every row is rounded down, as in Sointu. With either,
// every row starts at the frame that is nearest to its exact time.

import { frameOfRow } from "../../units/routines/tempo.ts";
import type { Program } from "./program.ts";
import { NO_SWING, ticksPerRow } from "./program.ts";

/** The points that `frameOfRow` takes, or none if all rows are alike. */
export function tempoPointsOf({ bpm, swing, tempo }: Program): number[] {
  if (swing === undefined && !tempo) return [];
  return (tempo ?? [{ row: 0, bpm }]).flatMap((point) => [point.row, point.bpm]);
}

/** Returns a function that gives the frame at which a row starts, unless `speed` bends the time. */
export function rowStartsOf(program: Program): (row: number) => number {
  const { swing = NO_SWING, rowsPerBeat } = program;
  const points = tempoPointsOf(program);
  return (row) => (points.length ? frameOfRow(points, swing, rowsPerBeat, row) : row * ticksPerRow(program));
}

export function framesOfScore(program: Program): number {
  return rowStartsOf(program)(program.score.rows);
}

export function ticksOfRow(program: Program, row: number): number {
  const startOf = rowStartsOf(program);
  return Math.max(startOf(row + 1) - startOf(row), 1);
}
