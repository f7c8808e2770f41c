import { C4_NOTE, MODE, type Voice } from "../units/kit/machine.ts";
import { startNote } from "../units/kit/routines.ts";
import type { Layout } from "./layout.ts";
import type { Instrument, Program } from "./program.ts";
import { type TypedCells, viewSlot, viewStruct } from "./views.ts";

/** The members of `Voice` that are not in memory. */
export function voiceConstants({ mode, voices }: Instrument): Pick<Voice, "mode" | "count"> {
  return { mode, count: voices };
}

/** The host's handle on one voice in the machine's memory. */
export class VoiceHandle {
  constructor(
    readonly instrument: number,
    readonly address: number,
    readonly voice: Voice,
    readonly ports: TypedCells,
    // These two are used all the time, and going through `voice` would box them.
    readonly peak: TypedCells,
    readonly fader: TypedCells,
  ) {}

  trigger(note: number, velocity: number): void {
    if (this.voice.mode === MODE.poly) this.ports.fill(0);
    startNote(this.voice, note, velocity);
  }

  release(): void {
    this.voice.gate = 0;
  }
}

/** Sets up all voices, and returns them in the order of their numbers. */
export function voiceHandles(program: Program, layout: Layout, memory: ArrayBuffer): VoiceHandle[] {
  return layout.instruments.flatMap((places, instrument) =>
    Array.from({ length: places.voices.length }, (_, index) => {
      const address = places.base + index * places.voices.stride;
      const voice = viewStruct<Voice>(memory, places.voice, address, voiceConstants(program.instruments[instrument]));
      voice.index = index;
      voice.root = C4_NOTE;
      voice.fader = 1;
      const [ports, peak, fader] = [places.ports, places.voice.peak, places.voice.fader].map((slot) =>
        viewSlot(memory, slot, address),
      );
      return new VoiceHandle(instrument, address, voice, ports, peak, fader);
    }),
  );
}
