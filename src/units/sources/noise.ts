import { waveshape } from "../kit/curves.ts";
import { added, defineUnit } from "../kit/define.ts";
import { amplitude } from "../kit/scales.ts";
import { flag } from "../kit/settings.ts";
import { source } from "../kit/shapes.ts";

export const noise = defineUnit({
  name: "noise",
  doc: "White noise, from one generator that the whole machine shares.",
  shape: source,
  operands: {
    shape: { default: 64, doc: "Waveshaping, as in `distort`: low values crackle." },
    gain: { default: 128, scale: amplitude, doc: "The level." },
    active: added({ default: 128, doc: "With `switched`: at 0 it is silent, and leaves the generator as it is." }),
  },
  settings: { switched: added(flag("Lets `active` stop it.")) },
  example: "envelope.s decay=80ms sustain=0 \n noise.s gain=-6dB \n mulp.s \n out.s",
  tick({ shape, gain, active, switched, machine }) {
    if (switched && active <= 0) return 0;
    machine.noise = Math.imul(machine.noise, 16007);
    return waveshape(machine.noise / -0x80000000, shape) * gain;
  },
});
