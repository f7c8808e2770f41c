// Mute, solo and level meters, for each instrument.
import type { HostState } from "../machine/stage.ts";
import type { VoiceHandle } from "../machine/voices.ts";

/** For each block: a fade takes 46 ms, and a meter falls by 60 dB in a second. */
const FADE_STEP = 1 / 32;
const METER_DECAY = 0.99;
const METER_FLOOR = 1e-9;

export class Mixer {
  constructor(
    private readonly effects: readonly boolean[],
    private readonly voices: readonly VoiceHandle[],
    private readonly host: HostState,
  ) {}

  /** Runs before each block. A solo leaves the effects on, or it would take the soloist's reverb and master too. */
  update(): void {
    const { levels, muted, soloed, clock } = this.host;
    let anySoloed = 0;
    for (let instrument = 0; instrument < levels.length; instrument++) {
      anySoloed |= soloed[instrument];
      levels[instrument] = levels[instrument] > METER_FLOOR ? METER_DECAY * levels[instrument] : 0;
    }
    const step = clock[0] ? FADE_STEP : 1;
    for (let index = 0; index < this.voices.length; index++) {
      const { instrument, peak, fader } = this.voices[index];
      if (peak[0] > levels[instrument]) levels[instrument] = peak[0];
      peak[0] = 0;
      const isHeard = !muted[instrument] && (!anySoloed || soloed[instrument] || this.effects[instrument]);
      if (isHeard ? fader[0] < 1 : fader[0] > 0) fader[0] += isHeard ? step : -step;
    }
  }
}
