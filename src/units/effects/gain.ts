import { pair } from "../../kernel/intrinsics.ts";
import { wideGain } from "../kit/curves.ts";
import { defineUnit } from "../kit/define.ts";
import { linear } from "../kit/operands.ts";
import { amplitude, inverseAmplitude, signedShare, wideDecibels } from "../kit/scales.ts";
import { effect, widening } from "../kit/shapes.ts";
import { panGain } from "../kit/signal.ts";

export const gain = defineUnit({
  name: "gain",
  doc: "Makes a signal quieter.",
  shape: effect,
  operands: { gain: { default: 64, scale: amplitude, doc: "The factor." } },
  example: "oscillator \n gain gain=-12dB \n pan \n out.s",
  tick: ({ input, gain }) => input * gain,
});

export const invgain = defineUnit({
  name: "invgain",
  doc: "Makes a signal louder, by division.",
  shape: effect,
  operands: { invgain: { default: 64, scale: inverseAmplitude, doc: "The divisor." } },
  example: "oscillator gain=-18dB \n invgain invgain=+12dB \n pan \n out.s",
  tick: ({ input, invgain }) => input * (1 / invgain),
});

export const dbgain = defineUnit({
  name: "dbgain",
  doc: "Changes the level by up to 40 dB either way.",
  shape: effect,
  operands: { decibels: { default: 64, scale: wideDecibels, doc: "The change." } },
  example: "oscillator \n dbgain decibels=-10dB \n pan \n out.s",
  tick: ({ input, decibels }) => input * wideGain(decibels),
});

export const pan = defineUnit({
  name: "pan",
  doc: "Places a signal between left and right, linearly. The mono form turns one signal into a pair.",
  shape: widening,
  operands: { panning: { default: 64, scale: signedShare, doc: "0 is left and 128 is right." } },
  example: "oscillator \n pan panning=-50% \n out.s",
  tick: ({ left, right, panning }) => pair(left * (1 - panning), right * panning),
});

export const panpot = defineUnit({
  name: "panpot",
  doc: "Like `pan`, but at constant power: the middle is -3 dB on each side.",
  shape: widening,
  operands: { position: linear("ratio", -1, 1, 0, "From left to right.") },
  example: "lfo rate=2Hz depth=50% \n send place.position pop \n oscillator \n place: panpot \n out.s gain=-6dB",
  tick: ({ left, right, position }) => pair(left * panGain(-position), right * panGain(position)),
});
