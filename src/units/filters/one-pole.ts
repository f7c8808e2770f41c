import { added, defineUnit } from "../kit/define.ts";
import { double } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { mix } from "../kit/math.ts";
import { audioHertz, exponential } from "../kit/operands.ts";
import { flag } from "../kit/settings.ts";
import { effect } from "../kit/shapes.ts";
import { onePoleStep, prewarp } from "../kit/signal.ts";

export const onepole = defineUnit({
  name: "onepole",
  doc: "A low-pass of 6 dB an octave.",
  shape: effect,
  operands: { cutoff: audioHertz(2000, "The corner.") },
  settings: {
    highpass: flag("Gives what the low-pass removes."),
    exact: added(flag("Is 3 dB down at the corner however high that is, and as a high-pass loses none of the top.")),
  },
  state: { low: double },
  example: "noise \n onepole cutoff=300Hz \n pan \n out.s",
  tick({ input, cutoff, highpass, exact, state }) {
    if (exact) {
      const gain = prewarp(cutoff);
      const low = mix(state.low, input, gain / (1 + gain));
      state.low = 2 * low - state.low;
      return highpass ? input - low : low;
    }
    state.low += onePoleStep(cutoff) * (input - state.low);
    return highpass ? input - state.low : state.low;
  },
});

export const dcfilter = defineUnit({
  name: "dcfilter",
  doc: "Removes a signal's offset from 0.",
  shape: effect,
  operands: { cutoff: exponential("hertz", 1, 256, 16, "The corner.") },
  state: { input: double, output: double },
  example: "analog type=square width=10% \n dcfilter \n pan \n out.s",
  tick({ input, cutoff, state }) {
    state.output = input - state.input + (1 - cutoff * ((2 * Math.PI) / SAMPLE_RATE)) * state.output;
    state.input = input;
    return state.output;
  },
});
