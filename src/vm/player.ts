import { scramble } from "../units/kit/chance.ts";
import { BLOCK_FRAMES, type Machine, SAMPLE_RATE } from "../units/kit/machine.ts";
import type { Engine, EngineFactory } from "./engine.ts";
import { InputError } from "./errors.ts";
import { writeBytecode } from "./ibc.ts";
import { anyHasTrait } from "./instruction.ts";
import { layOut } from "./layout.ts";
import { LIMITS, pastLimit } from "./limits.ts";
import { type Bank, type Program, ticksPerRow } from "./program.ts";
import { Sequencer } from "./sequencer.ts";
import { verify } from "./verify.ts";
import { viewSlot, viewStruct } from "./views.ts";
import { voiceHandles } from "./voices.ts";

export interface PlayerOptions {
  /** The words of gm.dls, from -1 to 1. Without them sample oscillators are silent. */
  readonly samples?: Float32Array;
  /** Mono at 44,100 Hz, in place of the program's own bank. */
  readonly bank?: Float32Array;
  /** In place of the program's own. */
  readonly seed?: number;
  /** Called with each value that a `sync` unit records, in order. */
  readonly onSync?: (value: number) => void;
}

const NO_SOUND = new Float32Array(1);
const renderedBanks = new Map<string, Float32Array>();

/** The middle of the stereo image of a bank's program. The last one is remembered, since edits seldom change it. */
export function soundOfBank(bank: Bank, createEngine: EngineFactory): Float32Array {
  if ("file" in bank) throw new InputError(`the bank is the file "${bank.file}", and its sound was not given`);
  const key = writeBytecode(bank.program).join();
  const known = renderedBanks.get(key);
  if (known) return known;
  const player = new Player(bank.program, createEngine);
  const chunk = new Float32Array(2 * SAMPLE_RATE);
  // Pages that are never written cost nothing, and `speed` can make any score as long as the limit.
  const sound = new Float32Array((LIMITS.bankSeconds.max + 1) * SAMPLE_RATE);
  let length = 0;
  while (!player.ended) {
    const frames = player.render(chunk);
    for (let frame = 0; frame < frames; frame++) sound[length++] = (chunk[2 * frame] + chunk[2 * frame + 1]) / 2;
    const excess = pastLimit("bankSeconds", length / SAMPLE_RATE);
    if (excess) throw new InputError(excess);
  }
  renderedBanks.clear();
  return renderedBanks.set(key, sound.slice(0, length)).get(key) as Float32Array;
}

/** Runs a program on an engine. What it renders does not depend on how many frames are asked for at a time. */
export class Player {
  private readonly engine: Engine;
  private readonly machine: Machine;
  private readonly sequencer: Sequencer;
  private readonly ticksPerRow: number;
  private readonly onSync?: (value: number) => void;

  constructor(
    readonly program: Program,
    createEngine: EngineFactory,
    { samples = new Float32Array(), bank, seed = program.seed, onSync }: PlayerOptions = {},
  ) {
    const code = verify({ ...program, seed });
    const sound =
      bank ?? (anyHasTrait(code, "reads-bank") ? soundOfBank(program.bank as Bank, createEngine) : NO_SOUND);
    if (!sound.length) throw new InputError("the bank is empty");
    const layout = layOut(program, code, { samples: samples.length, bank: sound.length });
    this.engine = createEngine({ program, code, layout });
    const { memory } = this.engine;
    this.machine = viewStruct(memory, layout.machine);
    this.machine.seed = seed;
    this.machine.bpm = program.bpm;
    // The generator needs an odd start, and seed 0 gives Sointu's.
    this.machine.noise = 2 * scramble(seed) + 1;
    const bankCells = viewSlot(memory, layout.machine.bank);
    for (let index = 0; index < bankCells.length; index++) {
      const sample = sound[index % sound.length];
      bankCells[index] = Number.isFinite(sample) ? sample : 0;
    }
    viewSlot(memory, layout.machine.samples).set(samples);
    this.sequencer = new Sequencer(
      program.score,
      viewStruct(memory, layout.sequencer),
      voiceHandles(program, layout, memory),
    );
    this.ticksPerRow = ticksPerRow(program);
    this.onSync = onSync;
  }

  /** The row that is playing. */
  get row(): number {
    return Math.max(this.sequencer.rowsStarted - 1, 0);
  }

  /** Whether the score has played to its end. A program without a score never has. */
  get ended(): boolean {
    const { rows } = this.program.score;
    const { ticksLeft } = this.machine;
    const isLastRowOver = !(ticksLeft > 0) || ticksLeft === Number.POSITIVE_INFINITY;
    return rows > 0 && this.sequencer.rowsStarted >= rows && isLastRowOver;
  }

  /**
   * Fills `output` with interleaved stereo and returns the count of frames, which falls short only where the score
   * ends. Calls after that release the last notes and render what rings on.
   */
  render(output: Float32Array): number {
    const frames = output.length >> 1;
    const block = this.machine.output;
    const hadEnded = this.ended;
    let done = 0;
    while (done < frames && (hadEnded || !this.ended)) {
      const count = this.renderBlock(frames - done);
      for (let index = 0; index < 2 * count; index++) output[2 * done + index] = block[index];
      done += count;
    }
    return done;
  }

  private renderBlock(mostFrames: number): number {
    const { machine } = this;
    if (!(machine.ticksLeft > 0)) this.startRow();
    machine.outputCount = 0;
    machine.syncCount = 0;
    // Blocks end on multiples of their size, so that none holds two frames that record syncs.
    this.engine.run(Math.min(mostFrames, BLOCK_FRAMES - (machine.frame & (BLOCK_FRAMES - 1))));
    if (this.onSync) for (let index = 0; index < machine.syncCount; index++) this.onSync(machine.syncs[index]);
    return machine.outputCount;
  }

  private startRow(): void {
    if (this.sequencer.rowsStarted < this.program.score.rows) {
      this.sequencer.startRow();
      this.machine.ticksLeft = this.ticksPerRow;
    } else {
      this.sequencer.releaseAll();
      this.machine.ticksLeft = Number.POSITIVE_INFINITY;
    }
  }
}
