import { rate } from "../kit/curves.ts";
import { defineUnit } from "../kit/define.ts";
import { float } from "../kit/fields.ts";
import { power } from "../kit/math.ts";
import { amplitude, inverseAmplitude, rateSeconds, share } from "../kit/scales.ts";
import { sharedTap } from "../kit/shapes.ts";

export const compressor = defineUnit({
  name: "compressor",
  doc: "Leaves its input alone and pushes the gain that would compress it. Follow it with `mulp`, or send the gain.",
  shape: sharedTap,
  operands: {
    attack: { default: 40, scale: rateSeconds, doc: "How fast it follows a rising level." },
    release: { default: 64, scale: rateSeconds, doc: "How fast it follows a falling level." },
    invgain: { default: 128, scale: inverseAmplitude, doc: "Make-up gain, as a divisor." },
    threshold: { default: 64, scale: amplitude, doc: "The level at which it starts." },
    ratio: { default: 96, scale: share, doc: "The share of the excess decibels that it removes." },
  },
  state: { level: float },
  example: "oscillator \n pan \n compressor.s threshold=-12dB \n mulp.s \n out.s",
  tick({ left, right, attack, release, invgain, threshold, ratio, sides, state }) {
    const energy = sides === 2 ? left * left + right * right : left * left;
    state.level += (energy - state.level) * (energy < state.level ? rate(release) : rate(attack));
    const knee = threshold * threshold;
    return (state.level > knee ? power(knee / state.level, ratio / 2) : 1) * (1 / invgain);
  },
});
