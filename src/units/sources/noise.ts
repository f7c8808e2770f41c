import { waveshape } from "../kit/curves.ts";
import { defineUnit } from "../kit/define.ts";
import { amplitude } from "../kit/scales.ts";
import { source } from "../kit/shapes.ts";

export const noise = defineUnit({
  name: "noise",
  doc: "White noise, from one generator that the whole machine shares.",
  shape: source,
  operands: {
    shape: { default: 64, doc: "Waveshaping, as in `distort`: low values crackle." },
    gain: { default: 128, scale: amplitude, doc: "The level." },
  },
  example: "envelope.s decay=80ms sustain=0 \n noise.s gain=-6dB \n mulp.s \n out.s",
  tick({ shape, gain, machine }) {
    machine.noise = Math.imul(machine.noise, 16007);
    return waveshape(machine.noise / -0x80000000, shape) * gain;
  },
});
