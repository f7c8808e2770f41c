import { rate } from "../kit/curves.ts";
import { defineUnit } from "../kit/define.ts";
import { float, int } from "../kit/fields.ts";
import { amplitude, rateSeconds } from "../kit/scales.ts";
import { sharedSource } from "../kit/shapes.ts";

export const envelope = defineUnit({
  name: "envelope",
  doc: "A linear ADSR envelope. Each time is that of a move over the whole range.",
  shape: sharedSource,
  operands: {
    attack: { default: 32, scale: rateSeconds, doc: "The rise to 1." },
    decay: { default: 64, scale: rateSeconds, doc: "The fall to the sustain level." },
    sustain: { default: 64, scale: amplitude, doc: "The level while the note is held." },
    release: { default: 64, scale: rateSeconds, doc: "The fall to 0 after the note." },
    gain: { default: 128, scale: amplitude, doc: "Scales the output." },
  },
  state: { level: float, peakedStrike: int },
  traits: ["follows-notes"],
  example: "envelope attack=5ms decay=300ms sustain=25% release=200ms \n oscillator \n mulp \n pan \n out.s",
  isSpent({ sustain, state, voice }) {
    return state.level === 0 && (!voice.gate || (sustain === 0 && state.peakedStrike === voice.strikes));
  },
  tailSeconds: ({ release }) => rateSeconds.toReal(release),
  tick({ attack, decay, sustain, release, gain, state, voice }) {
    let level = state.level;
    if (!voice.gate) {
      level = Math.fround(level - rate(release));
      if (level < 0) level = 0;
    } else if (state.peakedStrike === voice.strikes) {
      level = Math.fround(level - rate(decay));
      if (level < sustain) level = sustain;
    } else {
      level = Math.fround(level + rate(attack));
      if (level >= 1) {
        level = 1;
        state.peakedStrike = voice.strikes;
      }
    }
    state.level = level;
    return level * gain;
  },
});
