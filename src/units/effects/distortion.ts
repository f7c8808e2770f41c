import { rate, waveshape } from "../kit/curves.ts";
import { defineUnit } from "../kit/define.ts";
import { float } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { scale } from "../kit/scales.ts";
import { effect } from "../kit/shapes.ts";

export const clip = defineUnit({
  name: "clip",
  doc: "Limits a signal to the range from -1 to 1.",
  shape: effect,
  example: "oscillator \n dbgain decibels=+10dB \n clip \n pan \n out.s",
  tick: ({ input }) => Math.min(Math.max(input, -1), 1),
});

export const distort = defineUnit({
  name: "distort",
  doc: "A waveshaper.",
  shape: effect,
  operands: { drive: { default: 96, doc: "64 changes nothing, more squares the wave off, less thins it." } },
  example: "oscillator \n distort drive=112 \n pan \n out.s",
  tick: ({ input, drive }) => waveshape(input, drive),
});

export const crush = defineUnit({
  name: "crush",
  doc: "Rounds a signal to coarse steps.",
  shape: effect,
  operands: { resolution: { default: 16, doc: "The step is 2^(-24·resolution/128): 16 leaves three bits." } },
  example: "oscillator \n crush resolution=12 \n pan \n out.s",
  tick({ input, resolution }) {
    const step = rate(resolution);
    const rounded = Math.floor(Math.abs(input) / step + 0.5) * step;
    return input < 0 ? -rounded : rounded;
  },
});

export const hold = defineUnit({
  name: "hold",
  doc: "Sample and hold.",
  shape: effect,
  operands: {
    holdfreq: {
      default: 48,
      scale: scale("hertz", (value) => value * value * SAMPLE_RATE),
      doc: "How often the input is captured.",
    },
  },
  state: { countdown: float, held: float },
  example: "oscillator \n hold holdfreq=3kHz \n pan \n out.s",
  tick({ input, holdfreq, state }) {
    let countdown = state.countdown - holdfreq * holdfreq;
    if (countdown <= 0) {
      countdown += 1;
      state.held = input;
    }
    state.countdown = countdown;
    return state.held;
  },
});
