import { defineUnit } from "../kit/define.ts";
import { float } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { scale } from "../kit/scales.ts";
import { flag, sign } from "../kit/settings.ts";
import { effect } from "../kit/shapes.ts";

const peakHertz = scale("hertz", (value) => (Math.asin(Math.min((value * value) / 2, 1)) * SAMPLE_RATE) / Math.PI);

export const filter = defineUnit({
  name: "filter",
  doc: "Chamberlin's two-pole state-variable filter, whose three outputs can be mixed.",
  shape: effect,
  operands: {
    frequency: { default: 64, scale: peakHertz, doc: "Where the resonance peaks." },
    resonance: { default: 128, doc: "Damping: lower values ring longer." },
  },
  settings: {
    lowpass: flag("Adds the low-pass output."),
    bandpass: sign("Adds the band-pass output; -1 subtracts it."),
    highpass: sign("Adds the high-pass output; -1 subtracts it."),
  },
  impliedFlag: "lowpass",
  state: { low: float, band: float },
  example: "noise \n filter lowpass frequency=800Hz resonance=40 \n pan \n out.s",
  tick({ input, frequency, resonance, lowpass, bandpass, highpass, state }) {
    const step = frequency * frequency;
    const low = state.low + step * state.band;
    const high = input - low - resonance * state.band;
    const band = state.band + step * high;
    state.low = low;
    state.band = band;
    return lowpass * low + bandpass * band + highpass * high;
  },
});
