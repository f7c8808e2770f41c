import { defineUnit } from "../kit/define.ts";
import { combine, combineKeeping } from "../kit/shapes.ts";

export const add = defineUnit({
  name: "add",
  doc: "Adds the second signal to the top one, and keeps the second.",
  shape: combineKeeping,
  example: "oscillator gain=-12dB \n noise gain=-24dB \n add \n out.s",
  tick: ({ top, below }) => top + below,
});

export const addp = defineUnit({
  name: "addp",
  doc: "Replaces the top two signals with their sum.",
  shape: combine,
  example: "oscillator gain=-12dB \n oscillator transpose=+7st gain=-12dB \n addp \n pan \n out.s",
  tick: ({ top, below }) => top + below,
});

export const mul = defineUnit({
  name: "mul",
  doc: "Multiplies the top signal by the second, and keeps the second.",
  shape: combineKeeping,
  example: "oscillator \n oscillator transpose=+7st \n mul \n out.s",
  tick: ({ top, below }) => top * below,
});

export const mulp = defineUnit({
  name: "mulp",
  doc: "Replaces the top two signals with their product.",
  shape: combine,
  example: "envelope \n oscillator \n mulp \n pan \n out.s",
  tick: ({ top, below }) => top * below,
});
