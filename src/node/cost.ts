// Times each instrument of a program by itself.
import { Rendering, type RenderOptions } from "../render.ts";
import type { EngineFactory } from "../vm/machine/engine.ts";
import { firstVoices, instrumentName, type Program } from "../vm/program/program.ts";
import { compileRange, rangeEngine } from "./threads/range-engine.ts";

export interface Cost {
  readonly instrument: string;
  readonly voices: number;
  /** The share of one core that it takes to play in real time, on average over the piece. */
  readonly load: number;
}

function loadOf(program: Program, from: number, to: number, options: RenderOptions): number {
  const createEngine: EngineFactory = (loaded) => rangeEngine(compileRange(loaded, { from, to }))(loaded);
  const rendering = new Rendering(program, { ...options, createEngine });
  const started = performance.now();
  let frames = 0;
  for (const chunk of rendering) frames += chunk.length / 2;
  return (performance.now() - started) / 1000 / (frames / rendering.rate);
}

export function measureCosts(program: Program, options: RenderOptions = {}): Cost[] {
  const starts = firstVoices(program.instruments);
  // The first run also warms up the host's code.
  const idle = Math.min(loadOf(program, 0, 0, options), loadOf(program, 0, 0, options));
  return program.instruments.map(({ voices }, index) => ({
    instrument: instrumentName(program, index),
    voices,
    load: Math.max(loadOf(program, starts[index], starts[index + 1], options) - idle, 0),
  }));
}
