import { BLOCK_FRAMES, type Machine } from "../units/kit/machine.ts";
import type { Engine, EngineFactory } from "./engine.ts";
import { layOut } from "./layout.ts";
import { type Program, ticksPerRow } from "./program.ts";
import { Sequencer } from "./sequencer.ts";
import { verify } from "./verify.ts";
import { viewSlot, viewStruct } from "./views.ts";
import { voiceHandles } from "./voices.ts";

export interface PlayerOptions {
  /** The words of gm.dls, from -1 to 1. Without them sample oscillators are silent. */
  readonly samples?: Float32Array;
  /** Called with each value that a `sync` unit records, in order. */
  readonly onSync?: (value: number) => void;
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
    { samples = new Float32Array(), onSync }: PlayerOptions = {},
  ) {
    const code = verify(program);
    const layout = layOut(program, code, { samples: samples.length });
    this.engine = createEngine({ program, code, layout });
    const { memory } = this.engine;
    this.machine = viewStruct(memory, layout.machine);
    this.machine.noise = 1;
    viewSlot(memory, layout.machine.samples).set(samples);
    this.sequencer = new Sequencer(program.score, viewStruct(memory, layout.sequencer), voiceHandles(layout, memory));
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
