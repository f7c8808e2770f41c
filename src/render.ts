// Offline rendering: a whole piece, a block at a time.
import type { ModuleOptions } from "./compile/module.ts";
import { createWasmEngine } from "./compile/targets/wasm/engine.ts";
import { findSeam } from "./formats/loop-seam.ts";
import { SAMPLE_RATE } from "./units/kit/machine.ts";
import { InputError } from "./vm/errors.ts";
import type { EngineFactory } from "./vm/machine/engine.ts";
import { createInterpreter } from "./vm/machine/interpreter.ts";
import { within } from "./vm/player/events.ts";
import { Player, type PlayerOptions } from "./vm/player/player.ts";
import type { Prepared } from "./vm/player/prepare.ts";
import { prepare } from "./vm/player/prepare.ts";
import { RATE_RANGE, Resampler } from "./vm/player/resampler.ts";
import { withAudition } from "./vm/program/audition.ts";
import { anyHasTrait } from "./vm/program/instruction.ts";
import { pastLimit } from "./vm/program/limits.ts";
import { ENDLESS_SECONDS, type Program } from "./vm/program/program.ts";
import { framesOfScore, ticksOfRow } from "./vm/program/timing.ts";
import { verify } from "./vm/program/verify.ts";

export const ENGINES = { wasm: createWasmEngine, interpreter: createInterpreter } satisfies Record<
  string,
  EngineFactory
>;

export interface EngineOptions extends PlayerOptions {
  /** `wasm` unless given. */
  readonly engine?: keyof typeof ENGINES;
  /** @internal In place of `engine`, for the program but not for its bank. */
  readonly createEngine?: EngineFactory;
  /** @internal The program, if the caller has prepared it already. */
  readonly prepared?: Prepared;
  /** Values that controls have from the start. They then do not wander. */
  readonly controls?: Readonly<Record<string, number>>;
}

export interface RenderOptions extends EngineOptions {
  /** Exactly this long. If the score ends sooner, its last notes are released and ring on. */
  readonly seconds?: number;
  /** Of the output, in Hz. */
  readonly rate?: number;
  /** A control that goes from 0 to 1 over the render. */
  readonly sweep?: string;
  /** Adds to the start what follows the end, so that the result repeats without a seam. */
  readonly loop?: boolean;
  /** @internal The most frames in a chunk. */
  readonly chunkFrames?: number;
  /** Called before the first frame, to schedule notes and the like. A program is then not auditioned. */
  readonly conduct?: (player: Player) => void;
}

const CHUNK_FRAMES = 16384;

function engineOf({ engine = "wasm" }: EngineOptions): EngineFactory {
  if (Object.hasOwn(ENGINES, engine)) return ENGINES[engine];
  throw new InputError(`there is no engine called \`${engine}\`; there are ${Object.keys(ENGINES).join(" and ")}`);
}

/** A program that waits for notes is given a phrase to play, unless the caller conducts it. */
export function prepareRendering(program: Program, options: RenderOptions): Prepared {
  const verified = verify(program);
  return prepare(options.conduct ? verified : withAudition(verified), engineOf(options), options);
}

export function createPlayer(program: Program, given: EngineOptions = {}): Player {
  const {
    prepared = prepare(verify(program), engineOf(given), given),
    createEngine = engineOf(given),
    controls = {},
  } = given;
  const player = new Player(prepared, createEngine, given);
  for (const [name, value] of Object.entries(controls)) {
    player.setControl(name, within(`\`${name}\``, value, 0, 1), { seconds: 0 });
  }
  return player;
}

/** In frames at the machine's rate. Only `speed` makes it unknown. */
function lengthOf({ program, code }: Prepared, seconds?: number): number | undefined {
  if (seconds !== undefined) return Math.round(within("the seconds", seconds, 0, 1e9) * SAMPLE_RATE);
  if (!program.score.rows) return ENDLESS_SECONDS * SAMPLE_RATE;
  return anyHasTrait(code, "bends-time") ? undefined : framesOfScore(program);
}

/** What the compiler may count on. */
export function offlineFramesOf(prepared: Prepared, { seconds }: RenderOptions): number {
  return lengthOf(prepared, seconds) ?? framesOfScore(prepared.program);
}

export function offlineEngine(prepared: Prepared, options: RenderOptions, compiling?: ModuleOptions): EngineFactory {
  const engine = engineOf(options);
  const offlineFrames = offlineFramesOf(prepared, options);
  return engine === createWasmEngine ? (loaded) => createWasmEngine(loaded, { ...compiling, offlineFrames }) : engine;
}

/** Iterating gives interleaved stereo in chunks, each of which the next overwrites. */
export class Rendering implements Iterable<Float32Array> {
  readonly rate: number;
  readonly player: Player;
  private readonly chunkFrames: number;
  private length?: number;
  private frames = 0;
  private rowStart = { row: 0, frame: 0 };
  /** For a loop, what is added to the start, and the search for it. */
  private seam: Float32Array = new Float32Array();
  private readonly seamSearch?: Generator<undefined>;

  constructor(source: Program, given: RenderOptions = {}) {
    const { seconds, rate = SAMPLE_RATE, sweep, conduct, loop, chunkFrames = CHUNK_FRAMES, ...options } = given;
    this.chunkFrames = chunkFrames;
    this.rate = Math.round(within("the rate", rate, RATE_RANGE.min, RATE_RANGE.max));
    const { prepared = prepareRendering(source, { ...options, conduct }) } = options;
    this.length = lengthOf(prepared, seconds);
    const { createEngine = offlineEngine(prepared, given) } = options;
    this.player = createPlayer(prepared.program, { ...options, prepared, createEngine });
    if (sweep !== undefined) {
      if (this.length === undefined) {
        throw new InputError("`speed` makes this piece's length unknown, so a sweep needs the seconds");
      }
      this.player.setControl(sweep, 0, { seconds: 0 });
      this.player.setControl(sweep, 1, { seconds: this.length / SAMPLE_RATE });
    }
    conduct?.(this.player);
    if (loop && sweep !== undefined) throw new InputError("a sweep does not end where it starts, so it cannot loop");
    if (loop) this.seamSearch = this.searchSeam(prepared, given);
  }

  /** At the output's rate. If `speed` bends the score, it is known only near the end. */
  get totalFrames(): number | undefined {
    return this.length === undefined ? undefined : Math.round((this.length * this.rate) / SAMPLE_RATE);
  }

  /** From 0 to 1. */
  get progress(): number {
    return this.totalFrames ? this.frames / this.totalFrames : this.player.row / this.player.program.score.rows;
  }

  /** @internal A loop is first played through unheard. Iterating this does that a little at a time. */
  lookAhead(): Iterable<unknown> {
    return this.seamSearch ?? [];
  }

  *[Symbol.iterator](): Iterator<Float32Array> {
    for (const _ of this.lookAhead());
    const chunk = new Float32Array(2 * this.chunkFrames);
    const pull = (buffer: Float32Array): void => this.pull(buffer);
    const resampler = this.rate === SAMPLE_RATE ? undefined : new Resampler(SAMPLE_RATE, this.rate, 2, pull);
    const remaining = (): number =>
      Math.min(this.chunkFrames, (this.totalFrames ?? Number.POSITIVE_INFINITY) - this.frames);
    while (remaining() > 0) {
      const wanted = chunk.subarray(0, 2 * remaining());
      if (resampler) resampler.fill(wanted);
      else pull(wanted);
      const count = remaining();
      const seam = this.seam.subarray(2 * this.frames, 2 * (this.frames + count));
      for (let index = 0; index < seam.length; index++) chunk[index] += seam[index];
      this.frames += count;
      yield chunk.subarray(0, 2 * count);
    }
  }

  private *searchSeam(prepared: Prepared, given: RenderOptions): Generator<undefined> {
    const { program, image } = prepared;
    const { engine, seed, controls, conduct } = given;
    const unheard = { engine, seed, controls, conduct, rate: this.rate, samples: image.samples, bank: image.bank };
    const play = (seconds?: number): Rendering => new Rendering(program, { ...unheard, prepared, seconds });
    let scoreLength = program.score.rows ? lengthOf(prepared) : 0;
    if (scoreLength === undefined) {
      const bent = play();
      for (const _ of bent) yield;
      scoreLength = bent.length as number;
    }
    this.length ??= scoreLength;
    const isCutShort = this.length < scoreLength;
    const playIdle = (seconds: number): Rendering =>
      new Rendering(
        { ...program, score: { ...program.score, tracks: [] } },
        { ...unheard, seconds, conduct: (player) => conduct?.(Object.assign(player, { noteOn() {} })) },
      );
    const frames = this.totalFrames as number;
    const pass = { frames, rate: this.rate, isCutShort, play, playIdle: isCutShort ? play : playIdle };
    if (frames) this.seam = yield* findSeam(pass);
  }

  private pull(buffer: Float32Array): void {
    const { player } = this;
    const done = player.render(buffer);
    if (this.length === undefined) this.watchBentTime();
    if (2 * done === buffer.length) return;
    // The resampler reads a little past the end. Without one, what follows an unknown end is not wanted.
    if (this.rate !== SAMPLE_RATE || player.frame < (this.length as number)) player.render(buffer.subarray(2 * done));
  }

  private watchBentTime(): void {
    const { row, frame, ended, program } = this.player;
    if (ended) this.length = frame;
    if (row !== this.rowStart.row) this.rowStart = { row, frame };
    const excess = pastLimit("rowSeconds", (frame - this.rowStart.frame - ticksOfRow(program, row)) / SAMPLE_RATE);
    if (excess) throw new InputError(`time has stopped in row ${row + 1}: ${excess}`);
  }
}

/** The whole piece as interleaved stereo. */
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
