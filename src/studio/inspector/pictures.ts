// Pictures of the state of the units that have one worth seeing.

import { AM, FM, OPERATOR_COUNT } from "../../units/cocoon/operator-patches.ts";
import { operators } from "../../units/cocoon/operators.ts";
import { orchestra } from "../../units/cocoon/orchestra.ts";
import { swarm } from "../../units/cocoon/swarm.ts";
import type { Unit } from "../../units/kit/define.ts";
import { modulo } from "../../units/kit/math.ts";
import { isDefined } from "../../vm/definitions/own-unit.ts";
import { box, caption, hueName, peakOf, type Surface } from "../canvas.ts";
import { drawArrays } from "./own-state.ts";

export interface Picture {
  readonly title: string;
  draw(surface: Surface, state: never, bank: Float32Array): void;
}

const CAPTION_HEIGHT = 16;
const OUTLINE_COLUMNS = 256;

/** A row for each modulator, and a column for each operator that it moves. */
function drawMatrices(surface: Surface, { now }: { now: Float64Array[] }): void {
  const cell = Math.floor(Math.min(surface.height - CAPTION_HEIGHT, surface.width / 2 - 8) / OPERATOR_COUNT);
  Object.entries({ FM, AM }).forEach(([name, start], place) => {
    const left = Math.round(((2 * place + 1) * surface.width) / 4 - (cell * OPERATOR_COUNT) / 2);
    const largest = Math.max(...now.map((operator) => peakOf(operator.subarray(start, start + OPERATOR_COUNT))));
    caption(surface, `${name}, up to ${largest.toFixed(2)}`, left, 11);
    now.forEach((operator, column) => {
      for (let row = 0; row < OPERATOR_COUNT; row++) {
        const amount = operator[start + row] / (largest || 1);
        const [x, y] = [left + column * cell, CAPTION_HEIGHT + row * cell];
        box(surface, "line", x, y, cell - 1, cell - 1);
        box(surface, amount < 0 ? "right" : "left", x, y, cell - 1, cell - 1, Math.sqrt(Math.abs(amount)));
      }
    });
  });
}

const outlines = new WeakMap<Float32Array, number[]>();

function outlineOf(bank: Float32Array): number[] {
  const step = bank.length / OUTLINE_COLUMNS;
  const outline =
    outlines.get(bank) ??
    Array.from({ length: OUTLINE_COLUMNS }, (_, column) => peakOf(bank.subarray(column * step, (column + 1) * step)));
  outlines.set(bank, outline);
  return outline;
}

/** Each playhead has a lane, so that those at one place can be told apart. */
function drawPlayheads(surface: Surface, bank: Float32Array, heads: readonly { frame: number; isOn: boolean }[]): void {
  const { width, height } = surface;
  const outline = outlineOf(bank);
  const columnWidth = width / OUTLINE_COLUMNS;
  const scale = (height - 8) / (peakOf(outline) || 1);
  outline.forEach((peak, column) => {
    box(surface, "dim", column * columnWidth, (height - peak * scale) / 2, columnWidth, peak * scale, 0.3);
  });
  heads.forEach(({ frame, isOn }, index) => {
    const x = 4 + ((width - 8) * modulo(frame, bank.length)) / bank.length;
    box(surface, hueName(index), x - 0.75, 0, 1.5, height, isOn ? 0.9 : 0.2);
    box(surface, hueName(index), x - 4, (height * (index + 0.5)) / heads.length - 3, 8, 6, isOn ? 1 : 0.2);
  });
}

function drawOrchestra(surface: Surface, state: Record<string, Float64Array>, bank: Float32Array): void {
  const heads = Array.from(state.positions, (frame, index) => ({ frame, isOn: state.speeds[index] > 0 }));
  drawPlayheads(surface, bank, heads);
}

function drawSwarm(surface: Surface, state: Record<string, Float64Array>, bank: Float32Array): void {
  const { starts, loopPhases, spans, levels } = state;
  const heads = Array.from(starts, (start, at) => ({
    frame: start + loopPhases[at] * spans[at],
    isOn: levels[at] > 0,
  }));
  drawPlayheads(surface, bank, heads);
}

const PICTURES = new Map<Unit, Picture>([
  [operators, { title: "The FM and AM matrices", draw: drawMatrices }],
  [orchestra, { title: "Playheads over the bank", draw: drawOrchestra }],
  [swarm, { title: "Loops over the bank", draw: drawSwarm }],
]);

export function pictureOf(unit: Unit): Picture | undefined {
  const arrays = isDefined(unit) ? unit.definition.state.filter(({ length }) => length) : [];
  if (!arrays.length) return PICTURES.get(unit);
  return {
    title: `The contents of ${arrays.map(({ name }) => name).join(", ")}`,
    draw: (surface, state) => drawArrays(surface, arrays, state),
  };
}
