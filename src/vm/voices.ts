import type { Voice } from "../units/kit/machine.ts";
import type { Layout } from "./layout.ts";
import { type TypedCells, viewSlot, viewStruct } from "./views.ts";

/** The host's handle on one voice in the machine's memory. */
export class VoiceHandle {
  constructor(
    private readonly voice: Voice,
    private readonly cleared: TypedCells,
  ) {}

  trigger(note: number): void {
    this.cleared.fill(0);
    this.voice.note = note;
    this.voice.gate = 1;
  }

  release(): void {
    this.voice.gate = 0;
  }
}

/** All voices, in the order of their numbers. */
export function voiceHandles(layout: Layout, memory: ArrayBuffer): VoiceHandle[] {
  return layout.instruments.flatMap(({ base, voices, voice, cleared }) =>
    Array.from({ length: voices.length }, (_, index) => {
      const address = base + index * voices.stride;
      return new VoiceHandle(viewStruct(memory, voice, address), viewSlot(memory, cleared, address));
    }),
  );
}
