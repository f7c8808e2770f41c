// Resets voices that have reached NaN or infinity, and whatever they poisoned on the way.
import { RUNAWAY, SAMPLE_RATE } from "../units/kit/machine.ts";
import type { LoadedProgram } from "./engine.ts";
import { instrumentName } from "./program.ts";
import type { HostState } from "./runtime.ts";
import { rowsOfSlot } from "./views.ts";
import type { VoiceHandle } from "./voices.ts";

export interface Fault {
  readonly instrument: string;
  /** From 1. */
  readonly voice: number;
  readonly seconds: number;
  /** Ready to show. */
  readonly message: string;
}

/** No sane float state is this large, and an echo that holds such a value would drown the mix for minutes. */
const POISONED = 1e9;

export class Guard {
  private readonly reported = new Set<VoiceHandle>();

  constructor(
    private readonly loaded: LoadedProgram,
    private readonly memory: ArrayBuffer,
    private readonly voices: readonly VoiceHandle[],
    private readonly host: HostState,
    private readonly onFault?: (fault: Fault) => void,
  ) {}

  /** Runs before each block. */
  check(): void {
    for (let index = 0; index < this.voices.length; index++) {
      if (this.voices[index].peak[0] >= RUNAWAY) this.reset(this.voices[index]);
    }
  }

  private reset(handle: VoiceHandle): void {
    const { voice, ports, peak } = handle;
    const { clock, nextCleanup } = this.host;
    voice.states.fill(0);
    ports.fill(0);
    peak[0] = 0;
    handle.release();
    // A fault can come back in every block, and the search reads all delay lines.
    if (clock[0] >= nextCleanup[0]) {
      nextCleanup[0] = clock[0] + SAMPLE_RATE;
      for (const other of this.voices) this.clearPoisonedUnits(other);
    }
    if (this.reported.has(handle)) return;
    this.reported.add(handle);
    const [instrument, seconds] = [instrumentName(this.loaded.program, handle.instrument), clock[0] / SAMPLE_RATE];
    const message = `voice ${voice.index + 1} of \`${instrument}\` reached NaN or infinity at ${seconds.toFixed(2)} s, and was reset; look for an unstable filter or a division by zero`;
    this.onFault?.({ instrument, voice: voice.index + 1, seconds, message });
  }

  private clearPoisonedUnits({ instrument, address }: VoiceHandle): void {
    for (const state of this.loaded.layout.instruments[instrument].instructions.flatMap(({ states }) => states)) {
      const floats = Object.values(state).filter(({ storage }) => storage !== "i32");
      const rows = floats.flatMap((slot) => rowsOfSlot(this.memory, slot, address));
      if (rows.every((row) => row.every((value) => Math.abs(value) < POISONED))) continue;
      for (const row of rows) row.fill(0);
    }
  }
}
