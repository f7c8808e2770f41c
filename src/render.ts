// Offline rendering: a whole piece, a block at a time.
import { createWasmEngine } from "./compile/wasm/engine.ts";
import { SAMPLE_RATE } from "./units/kit/machine.ts";
import { withAudition } from "./vm/audition.ts";
import type { EngineFactory } from "./vm/engine.ts";
import { InputError } from "./vm/errors.ts";
import { anyHasTrait } from "./vm/instruction.ts";
import { createInterpreter } from "./vm/interpreter.ts";
import { pastLimit } from "./vm/limits.ts";
import { Player, type PlayerOptions } from "./vm/player.ts";
import { type Program, ticksPerRow } from "./vm/program.ts";
import { verify } from "./vm/verify.ts";

export const ENGINES = { wasm: createWasmEngine, interpreter: createInterpreter } satisfies Record<
  string,
  EngineFactory
>;

export interface EngineOptions extends PlayerOptions {
  /** `wasm` unless given. */
  readonly engine?: keyof typeof ENGINES;
}

export interface RenderOptions extends EngineOptions {
  /** Exactly this long. If the score ends sooner, its last notes are released and ring on. */
  readonly seconds?: number;
}

/** How much of an endless program is rendered, unless a length is given. */
export const ENDLESS_SECONDS = 60;
const CHUNK_FRAMES = 16384;

export function createPlayer(program: Program, { engine = "wasm", ...options }: EngineOptions = {}): Player {
  if (!Object.hasOwn(ENGINES, engine)) {
    throw new InputError(`there is no engine called \`${engine}\`; there are ${Object.keys(ENGINES).join(" and ")}`);
  }
  return new Player(program, ENGINES[engine], options);
}

/** Iterating gives interleaved stereo in chunks, each of which the next overwrites. */
export class Rendering implements Iterable<Float32Array> {
  /** Unknown only if `speed` bends the score. */
  readonly totalFrames?: number;
  private readonly player: Player;
  private frames = 0;

  constructor(source: Program, { seconds, ...options }: RenderOptions = {}) {
    if (seconds !== undefined && !(seconds >= 0 && Number.isFinite(seconds))) {
      throw new InputError(`${seconds} is not a length in seconds`);
    }
    const program = withAudition(source);
    this.player = createPlayer(program, options);
    if (seconds !== undefined) this.totalFrames = Math.round(seconds * SAMPLE_RATE);
    else if (!program.score.rows) this.totalFrames = ENDLESS_SECONDS * SAMPLE_RATE;
    else if (!anyHasTrait(verify(program), "bends-time")) this.totalFrames = program.score.rows * ticksPerRow(program);
  }

  /** From 0 to 1. */
  get progress(): number {
    return this.totalFrames ? this.frames / this.totalFrames : this.player.row / this.player.program.score.rows;
  }

  *[Symbol.iterator](): Iterator<Float32Array> {
    const { player, totalFrames } = this;
    const chunk = new Float32Array(2 * CHUNK_FRAMES);
    let rowSince = { row: 0, frame: 0 };
    while (totalFrames === undefined ? !player.ended : this.frames < totalFrames) {
      const wanted = Math.min(CHUNK_FRAMES, (totalFrames ?? Number.POSITIVE_INFINITY) - this.frames);
      const count = player.render(chunk.subarray(0, 2 * wanted));
      this.frames += count;
      if (player.row !== rowSince.row) rowSince = { row: player.row, frame: this.frames };
      const excess = totalFrames === undefined && pastLimit("rowSeconds", (this.frames - rowSince.frame) / SAMPLE_RATE);
      if (excess) throw new InputError(`time has stopped in row ${player.row + 1}: ${excess}`);
      yield chunk.subarray(0, 2 * count);
    }
  }
}

/** The whole piece as interleaved stereo at 44,100 Hz. */
export function render(program: Program, options?: RenderOptions): Float32Array {
  const chunks = Array.from(new Rendering(program, options), (chunk) => chunk.slice());
  const audio = new Float32Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    audio.set(chunk, offset);
    offset += chunk.length;
  }
  return audio;
}
