import { bipolar } from "../kit/curves.ts";
import { defineUnit } from "../kit/define.ts";
import { signedShare } from "../kit/scales.ts";
import { sharedSource } from "../kit/shapes.ts";

export const loadval = defineUnit({
  name: "loadval",
  doc: "Pushes a constant from -1 to 1.",
  shape: sharedSource,
  operands: { value: { default: 128, scale: signedShare, doc: "The constant: 0 is -1, 64 is 0 and 128 is 1." } },
  example: "oscillator \n loadval value=-50% \n mulp \n pan \n out.s",
  tick: ({ value }) => bipolar(value),
});

export const loadnote = defineUnit({
  name: "loadnote",
  doc: "Pushes the voice's note as `note / 64 - 1`, so E3 is 0.",
  shape: sharedSource,
  traits: ["follows-notes"],
  example: "loadnote \n send tone.frequency pop \n noise \n tone: filter bandpass resonance=32 \n pan \n out.s",
  tick: ({ voice }) => voice.note / 64 - 1,
});

export const loadvelocity = defineUnit({
  name: "loadvelocity",
  doc: "Pushes the note's velocity, from 0 to 1.",
  shape: sharedSource,
  traits: ["follows-notes"],
  example: "loadvelocity \n oscillator \n mulp \n pan \n out.s",
  tick: ({ voice }) => voice.velocity,
});
