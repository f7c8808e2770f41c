import { added, defineUnit } from "../kit/define.ts";
import { double, int } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { mix } from "../kit/math.ts";
import { cubic, level, portion, wide } from "../kit/operands.ts";
import { flag } from "../kit/settings.ts";
import { sharedSource } from "../kit/shapes.ts";
import { decayOver } from "../kit/signal.ts";

/** A fall aims this far past its end, so that it gets there: -60 dB. */
const OVERSHOOT = 0.001;

function time(initial: number, doc: string) {
  return wide(cubic("seconds", 0.0002, 60, initial, doc));
}

/** One frame of a fall from `level` toward `aim`, at the pace that takes `seconds` from 1 to 0. */
function fall(level: number, aim: number, seconds: number, linear: number): number {
  return linear && level > aim ? level - 1 / (seconds * SAMPLE_RATE) : mix(aim, level, decayOver(1, seconds));
}

export const adsr = defineUnit({
  name: "adsr",
  doc: "An envelope with a straight attack and exponential falls. In a mono voice, a note starts it from where it is.",
  shape: sharedSource,
  operands: {
    attack: time(0.005, "The rise from 0 to 1."),
    decay: time(0.5, "A fall from 1 to 0, which stops at the sustain level."),
    sustain: level(0.7, "The level while the note is held."),
    release: time(0.3, "A fall from 1 to 0 after the note."),
    velocity: portion(0, "How much the note's velocity lowers the peak and the sustain level."),
    gain: level(1, "Scales the output."),
  },
  settings: { linear: added(flag("Falls in straight lines, which suits a cutoff that is summed in Hz.")) },
  state: { level: double, peakedStrike: int },
  traits: ["follows-notes"],
  example: "adsr attack=20ms decay=1s sustain=30% release=2s \n analog \n mulp \n pan \n out.s",
  isSpent({ sustain, state, voice }) {
    return state.level === 0 && (!voice.gate || (sustain === 0 && state.peakedStrike === voice.strikes));
  },
  tailSeconds: ({ release }) => release,
  tick({ attack, decay, sustain, release, velocity, gain, linear, state, voice }) {
    const peak = mix(1, voice.velocity, velocity);
    let level = state.level;
    if (!voice.gate) {
      level = fall(level, -OVERSHOOT, release, linear);
      if (level < 0) level = 0;
    } else if (state.peakedStrike !== voice.strikes && level < peak) {
      level += peak / (attack * SAMPLE_RATE);
      if (level >= peak) {
        level = peak;
        state.peakedStrike = voice.strikes;
      }
    } else {
      const held = peak * sustain;
      level = fall(level, level > held ? held - OVERSHOOT : held, decay, linear);
      if (level < held && state.level >= held) level = held;
      state.peakedStrike = voice.strikes;
    }
    state.level = level;
    return level * gain;
  },
});
