// Looks for voices that have reached NaN or infinity, and tells the host of each.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { hasRunAway, resetVoice } from "../machine/routines/recovery.ts";
import type { Stage } from "../machine/stage.ts";
import type { VoiceHandle } from "../machine/voices.ts";
import { instrumentName, type Program } from "../program/program.ts";

export interface Fault {
  readonly instrument: string;
  /** From 1. */
  readonly voice: number;
  readonly seconds: number;
  /** Ready to show. */
  readonly message: string;
}

export function faultText({ instrument, voice, seconds }: Omit<Fault, "message">): string {
  return `voice ${voice} of \`${instrument}\` reached NaN or infinity at ${seconds.toFixed(2)} s, and was reset`;
}

export class Guard {
  private readonly reported = new Set<VoiceHandle>();

  constructor(
    private readonly program: Program,
    private readonly stage: Stage,
    private readonly onFault?: (fault: Fault) => void,
  ) {}

  /** Runs before each block. */
  check(): void {
    const { voices } = this.stage;
    for (let index = 0; index < voices.length; index++) {
      if (!hasRunAway(voices[index])) continue;
      resetVoice(this.stage, voices[index]);
      if (!this.reported.has(voices[index])) this.report(voices[index]);
    }
  }

  private report(handle: VoiceHandle): void {
    this.reported.add(handle);
    const instrument = instrumentName(this.program, handle.instrument);
    const [voice, seconds] = [handle.voice.index + 1, this.stage.host.clock[0] / SAMPLE_RATE];
    const message = `${faultText({ instrument, voice, seconds })}; \`instar render\` finds the unit that caused it`;
    this.onFault?.({ instrument, voice, seconds, message });
  }
}
