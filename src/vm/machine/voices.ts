import type { Cells } from "../../units/kit/fields.ts";
import type { Voice } from "../../units/kit/machine.ts";
import type { Layout } from "../program/layout.ts";
import type { Instrument, Program } from "../program/program.ts";
import { viewSlot, viewStruct } from "./views.ts";

/** The members of `Voice` that are not in memory. */
export function voiceConstants({ mode, voices }: Instrument): Pick<Voice, "mode" | "count"> {
  return { mode, count: voices };
}

/** The host's handle on one voice in the machine's memory. */
export interface VoiceHandle {
  readonly instrument: number;
  readonly address: number;
  readonly voice: Voice;
  readonly ports: Cells;
  // These two are used all the time, and going through `voice` would box them.
  readonly peak: Cells;
  readonly fader: Cells;
}

/** In the order of their numbers. */
export function voiceHandles(program: Program, layout: Layout, memory: ArrayBuffer): VoiceHandle[] {
  return layout.instruments.flatMap((places, instrument) =>
    Array.from({ length: places.voices.length }, (_, index) => {
      const address = places.base + index * places.voices.stride;
      const voice = viewStruct<Voice>(memory, places.voice, address, voiceConstants(program.instruments[instrument]));
      const [ports, peak, fader] = [places.ports, places.voice.peak, places.voice.fader].map((slot) =>
        viewSlot(memory, slot, address),
      );
      return { instrument, address, voice, ports, peak, fader };
    }),
  );
}
