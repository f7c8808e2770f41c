import { wideGain } from "../kit/curves.ts";
import { defineUnit } from "../kit/define.ts";
import { float } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { sinTurns } from "../kit/math.ts";
import { scale, wideDecibels } from "../kit/scales.ts";
import { effect } from "../kit/shapes.ts";

function turnsPerFrame(frequency: number): number {
  return (frequency * frequency) / Math.PI;
}

/** The peaking biquad of Robert Bristow-Johnson's Audio EQ Cookbook, in transposed direct form II. */
export const belleq = defineUnit({
  name: "belleq",
  doc: "A bell-shaped boost or cut.",
  shape: effect,
  operands: {
    frequency: {
      default: 64,
      scale: scale("hertz", (value) => turnsPerFrame(value) * SAMPLE_RATE),
      doc: "The centre.",
    },
    bandwidth: { default: 64, doc: "The width: Q is 32 over this." },
    gain: { default: 64, scale: wideDecibels, doc: "The change at the centre." },
  },
  state: { first: float, second: float },
  example: "noise gain=-24dB \n belleq frequency=1kHz bandwidth=8 gain=+20dB \n pan \n out.s",
  tick({ input, frequency, bandwidth, gain, state }) {
    const turns = turnsPerFrame(frequency);
    const alpha = 2 * bandwidth * sinTurns(turns);
    const height = Math.sqrt(wideGain(gain));
    // -2·cos ω by way of the half angle, which stays accurate in the bass.
    const halfSine = sinTurns(turns / 2);
    const middle = 4 * halfSine * halfSine - 2;
    const output = ((1 + alpha * height) * input + state.first) / (1 + alpha / height);
    state.first = middle * (input - output) + state.second;
    state.second = (1 - alpha * height) * input - (1 - alpha / height) * output;
    return output;
  },
});
