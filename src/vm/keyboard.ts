// Notes from the host: which voice takes each one.
import { MODE } from "../units/kit/machine.ts";
import { tuneVoice } from "../units/kit/routines.ts";
import { firstVoices, type Program } from "./program.ts";
import type { HostState } from "./runtime.ts";
import type { VoiceHandle } from "./voices.ts";

export class Keyboard {
  private readonly starts: readonly number[];

  constructor(
    program: Program,
    private readonly voices: readonly VoiceHandle[],
    private readonly host: HostState,
  ) {
    this.starts = firstVoices(program.instruments);
  }

  /** Takes the voice that was released longest ago, or else steals the one that has been held longest. */
  noteOn(instrument: number, note: number, velocity: number): void {
    const { voices, host } = this;
    let best = this.starts[instrument];
    const end = voices[best].voice.mode === MODE.poly ? this.starts[instrument + 1] : best + 1;
    for (let index = best + 1; index < end; index++) {
      const preference =
        voices[best].voice.gate - voices[index].voice.gate || host.lastUsed[best] - host.lastUsed[index];
      if (preference > 0) best = index;
    }
    host.lastUsed[best] = ++host.noteCount[0];
    voices[best].trigger(note, velocity);
  }

  /** Without a note, it releases them all. */
  noteOff(instrument: number, note?: number): void {
    for (let index = this.starts[instrument]; index < this.starts[instrument + 1]; index++) {
      const { voice } = this.voices[index];
      if (!voice.gate || (note !== undefined && voice.key !== Math.fround(note))) continue;
      this.host.lastUsed[index] = ++this.host.noteCount[0];
      this.voices[index].release();
    }
  }

  bend(instrument: number, semitones: number): void {
    for (let index = this.starts[instrument]; index < this.starts[instrument + 1]; index++) {
      const { voice } = this.voices[index];
      tuneVoice(voice, voice.pitch, semitones);
    }
  }
}
