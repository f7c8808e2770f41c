// When each row starts in a song that has swing or a tempo curve. It is in the subset, so every engine has this one copy.

import { curveAt } from "../kit/breakpoints.ts";
import type { Machine } from "../kit/machine.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { log2, modulo } from "../kit/math.ts";

/**
 * `tempo` is flat points of a row and its beats a minute, the first at row 0. The tempo runs straight from each to the
 * next, so the time is the integral of its inverse. `swing` is the share of each two rows that the first takes.
 */
export function frameOfRow(tempo: readonly number[], swing: number, rowsPerBeat: number, row: number): number {
  const place = row + modulo(row, 2) * (2 * swing - 1);
  const last = tempo.length - 2;
  let time = Math.max(place - tempo[last], 0) / tempo[last + 1];
  for (let point = 0; point < tempo.length / 2 - 1; point++) {
    const from = tempo[2 * point];
    const bpm = tempo[2 * point + 1];
    const rows = Math.min(place, tempo[2 * point + 2]) - from;
    if (rows > 0) {
      const growth = ((tempo[2 * point + 3] / bpm - 1) * rows) / (tempo[2 * point + 2] - from);
      time += (rows / bpm) * (Math.abs(growth) < 1e-6 ? 1 - growth / 2 : (Math.LN2 * log2(1 + growth)) / growth);
    }
  }
  return Math.floor((time * 60 * SAMPLE_RATE) / rowsPerBeat + 0.5);
}

/** Sets the length and the tempo of the row that is starting, which `rowEnd` already counts. */
export function timeRow(machine: Machine, tempo: readonly number[], swing: number): void {
  const { rowEnd, rowsPerBeat } = machine;
  machine.rowTicks = Math.max(
    frameOfRow(tempo, swing, rowsPerBeat, rowEnd) - frameOfRow(tempo, swing, rowsPerBeat, rowEnd - 1),
    1,
  );
  machine.bpm = curveAt(tempo, 0, rowEnd - 1);
}
