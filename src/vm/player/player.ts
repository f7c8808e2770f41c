import type { EngineFactory } from "../machine/engine.ts";
import type { Program } from "../program/program.ts";
import { verify } from "../program/verify.ts";
import type { Sounds } from "./image.ts";
import { Playback } from "./playback.ts";
import type { Prepared } from "./prepare.ts";
import { prepare } from "./prepare.ts";
import type { RuntimeOptions } from "./runtime.ts";

export interface PlayerOptions extends Sounds, RuntimeOptions {}

/** Plays a program. What it renders does not depend on how many frames are asked for at a time. */
export class Player extends Playback {
  /** @internal */
  constructor(
    prepared: Prepared,
    private readonly createEngine: EngineFactory,
    private readonly given: PlayerOptions = {},
  ) {
    super(prepared.image, createEngine(prepared), given);
  }

  /** Goes on with an edited program, from the same place and with the same controls. If it is refused, nothing changes. */
  swap(program: Program, sounds: Sounds = this.given): void {
    const prepared = prepare(verify(program), this.createEngine, sounds);
    this.swapImage(prepared.image, this.createEngine(prepared));
  }
}
