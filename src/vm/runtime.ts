// One program on one engine, with the parts of the machine that run between its blocks.
import type { ValuesOf } from "../units/kit/fields.ts";
import { scramble } from "../units/kit/hash.ts";
import { BANK_GUARD, BLOCK_FRAMES, type Machine } from "../units/kit/machine.ts";
import { moveControls } from "../units/kit/routines.ts";
import type { Engine, EngineFactory, LoadedProgram } from "./engine.ts";
import { type Fault, Guard } from "./guard.ts";
import { Keyboard } from "./keyboard.ts";
import type { hostFields } from "./layout.ts";
import { Mixer } from "./mixer.ts";
import type { Prepared } from "./prepare.ts";
import { CONTROL_DIVISOR, type Program, ticksPerRow } from "./program.ts";
import { Sequencer } from "./sequencer.ts";
import { type TypedCells, viewSlot, viewStruct } from "./views.ts";
import { type VoiceHandle, voiceHandles } from "./voices.ts";

export type HostState = ValuesOf<ReturnType<typeof hostFields>>;

export interface RuntimeOptions {
  /** In place of the program's own. */
  readonly seed?: number;
  /** Called with each value that a `sync` unit records, in order. */
  readonly onSync?: (value: number) => void;
  /** Called the first time that a voice reaches NaN or infinity. It is reset each time, and the rest plays on. */
  readonly onFault?: (fault: Fault) => void;
}

export class Runtime {
  readonly program: Program;
  readonly memory: ArrayBuffer;
  readonly machine: Machine;
  readonly host: HostState;
  readonly voices: readonly VoiceHandle[];
  readonly sequencer: Sequencer;
  readonly keyboard: Keyboard;
  readonly mixer: Mixer;
  /** The last block, interleaved. */
  readonly output: TypedCells;
  private readonly engine: Engine;
  private readonly guard: Guard;
  private readonly ticksPerRow: number;
  /** The same cells as in `machine`, whose accessors would box them. */
  private readonly cells: Record<"frame" | "ticksLeft" | "outputCount" | "syncCount", TypedCells>;

  constructor(
    readonly prepared: Prepared,
    readonly loaded: LoadedProgram,
    createEngine: EngineFactory,
    private options: RuntimeOptions = {},
  ) {
    const { program, layout } = loaded;
    this.program = program;
    this.engine = createEngine(loaded);
    this.memory = this.engine.memory;
    const cellsOf = (name: string): TypedCells => viewSlot(this.memory, layout.machine[name]);
    this.cells = {
      frame: cellsOf("frame"),
      ticksLeft: cellsOf("ticksLeft"),
      outputCount: cellsOf("outputCount"),
      syncCount: cellsOf("syncCount"),
    };
    this.output = cellsOf("output");
    this.machine = viewStruct(this.memory, layout.machine);
    this.host = viewStruct(this.memory, layout.host);
    this.voices = voiceHandles(program, layout, this.memory);
    this.sequencer = new Sequencer(program.score, viewStruct(this.memory, layout.sequencer), this.voices);
    this.keyboard = new Keyboard(program, this.voices, this.host);
    this.mixer = new Mixer(loaded, this.voices, this.host);
    this.guard = new Guard(loaded, this.memory, this.voices, this.host, options.onFault);
    this.ticksPerRow = ticksPerRow(program);

    const { machine } = this;
    machine.seed = options.seed ?? program.seed;
    machine.bpm = program.bpm;
    // The generator needs an odd start, and seed 0 gives Sointu's.
    machine.noise = 2 * scramble(machine.seed) + 1;
    cellsOf("samples").set(prepared.samples);
    cellsOf("bank").set(prepared.bank);
    for (let index = 0; index < BANK_GUARD; index++) machine.bank[prepared.bank.length + index] = machine.bank[index];
    program.controls.forEach(({ initial }, control) => {
      this.setControl(control, initial / CONTROL_DIVISOR, 0);
      this.letWander(control);
    });
  }

  /** Whether the score has played to its end. A program without a score never has. */
  get ended(): boolean {
    const ticksLeft = this.cells.ticksLeft[0];
    return (
      this.program.score.rows > 0 &&
      !(ticksLeft > 0 && ticksLeft < Number.POSITIVE_INFINITY) &&
      this.sequencer.isFinished
    );
  }

  /** Also stops it wandering. */
  setControl(control: number, value: number, frames: number): void {
    const { controls, controlGoals, controlBlocks, wanderBlocks } = this.machine;
    controlGoals[control] = value;
    controlBlocks[control] = Math.ceil(frames / BLOCK_FRAMES);
    wanderBlocks[control] = 0;
    if (!frames) controls[control] = value;
  }

  letWander(control: number): void {
    this.machine.wanderBlocks[control] = Math.ceil(this.program.controls[control].wanderFrames / BLOCK_FRAMES);
  }

  /** For a runtime that is being faded out. */
  silenceListeners(): void {
    this.options = {};
  }

  seek(row: number): void {
    this.sequencer.seek(row);
    this.cells.ticksLeft[0] = 0;
  }

  /** Renders at least one frame into `output`, and returns how many. */
  renderBlock(mostFrames: number): number {
    const { frame, ticksLeft, outputCount, syncCount } = this.cells;
    // What happens between blocks happens at fixed frames, so the sizes that callers ask for change nothing.
    const intoBlock = frame[0] & (BLOCK_FRAMES - 1);
    if (!intoBlock) {
      this.guard.check();
      this.mixer.update();
      moveControls(this.machine);
    }
    if (!(ticksLeft[0] > 0)) this.startRow();
    outputCount[0] = 0;
    syncCount[0] = 0;
    this.engine.run(Math.min(mostFrames, BLOCK_FRAMES - intoBlock));
    this.host.clock[0] += outputCount[0];
    const { onSync } = this.options;
    if (onSync) for (let index = 0; index < syncCount[0]; index++) onSync(this.machine.syncs[index]);
    return outputCount[0];
  }

  private startRow(): void {
    if (this.sequencer.isFinished) {
      this.sequencer.releaseAll();
      this.cells.ticksLeft[0] = Number.POSITIVE_INFINITY;
    } else {
      this.sequencer.startRow();
      this.cells.ticksLeft[0] = this.ticksPerRow;
    }
  }
}
