// One program on one engine, with the parts of the machine that run between its blocks.
import type { Machine } from "../../units/kit/machine.ts";
import { moveControls } from "../../units/kit/routines.ts";
import type { Engine } from "../machine/engine.ts";
import type { Journal } from "../machine/journal.ts";
import { afterRun, beforeRun, framesIntoBlock, startMachine } from "../machine/routines/blocks.ts";
import { journalNotes, journalRow } from "../machine/routines/journal.ts";
import { hasEnded } from "../machine/routines/score.ts";
import { type HostState, type Stage, viewStage } from "../machine/stage.ts";
import { type TypedCells, viewSlot } from "../machine/views.ts";
import type { VoiceHandle } from "../machine/voices.ts";
import type { Program } from "../program/program.ts";
import { type Fault, Guard } from "./guard.ts";
import type { ProgramImage } from "./image.ts";
import { Mixer } from "./mixer.ts";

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
  readonly stage: Stage;
  readonly machine: Machine;
  readonly host: HostState;
  readonly voices: readonly VoiceHandle[];
  /** The last block, interleaved. */
  readonly output: TypedCells;
  private readonly guard: Guard;
  private readonly mixer: Mixer;

  constructor(
    readonly image: ProgramImage,
    private readonly engine: Engine,
    private options: RuntimeOptions = {},
  ) {
    const { program, layout } = image;
    this.program = program;
    this.memory = engine.memory;
    this.output = viewSlot(this.memory, layout.machine.output);
    this.stage = viewStage(image, this.memory);
    this.machine = this.stage.machine;
    this.host = this.stage.host;
    this.voices = this.stage.voices;
    this.mixer = new Mixer(image.effects, this.voices, this.host);
    this.guard = new Guard(program, this.stage, options.onFault);

    viewSlot(this.memory, layout.machine.samples).set(image.samples);
    viewSlot(this.memory, layout.machine.bank).set(image.bank);
    startMachine(this.stage, options.seed ?? program.seed);
  }

  get ended(): boolean {
    return hasEnded(this.stage);
  }

  /** For a runtime that is being faded out. */
  silenceListeners(): void {
    this.options = {};
  }

  /** Renders at least one frame into `output`, and returns how many. */
  renderBlock(mostFrames: number, journal?: Journal): number {
    const { stage } = this;
    if (!framesIntoBlock(stage)) {
      this.guard.check();
      this.mixer.update();
      moveControls(this.machine);
    }
    if (journal) journalRow(stage, journal);
    this.engine.run(beforeRun(stage, mostFrames));
    if (journal) journalNotes(stage, journal);
    afterRun(stage);
    const { onSync } = this.options;
    if (onSync) for (let index = 0; index < stage.syncCount[0]; index++) onSync(this.machine.syncs[index]);
    return stage.outputCount[0];
  }
}
