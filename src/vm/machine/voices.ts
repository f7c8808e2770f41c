import type { Cells } from "../../units/kit/fields.ts";
import type { Voice } from "../../units/kit/machine.ts";
import type { Layout } from "../program/layout.ts";
import type { Instrument, Program } from "../program/program.ts";
import { viewSlot, viewStruct } from "./views.ts";

/** The members of `Voice` that are not in memory. */
export function voiceConstants({ mode, voices }: Instrument): Pick<Voice, "mode" | "count"> {
  return { mode, count: voices };
}

/** Members of a voice that every block uses, as arrays of one, since its accessors would box them. */
export const VOICE_CELLS = ["peak", "fader", "strikes", "key"] as const;

/** The host's handle on one voice in the machine's memory. */
export interface VoiceHandle extends Readonly<Record<(typeof VOICE_CELLS)[number], Cells>> {
  readonly instrument: number;
  readonly address: number;
  readonly voice: Voice;
  readonly ports: Cells;
}

/** In the order of their numbers. */
export function voiceHandles(program: Program, layout: Layout, memory: ArrayBuffer): VoiceHandle[] {
  return layout.instruments.flatMap((places, instrument) =>
    Array.from({ length: places.voices.length }, (_, index) => {
      const address = places.base + index * places.voices.stride;
      const voice = viewStruct<Voice>(memory, places.voice, address, voiceConstants(program.instruments[instrument]));
      const [peak, fader, strikes, key] = VOICE_CELLS.map((name) => viewSlot(memory, places.voice[name], address));
      return { instrument, address, voice, ports: viewSlot(memory, places.ports, address), peak, fader, strikes, key };
    }),
  );
}
