import { pair } from "../../kernel/intrinsics.ts";
import { defineUnit } from "../kit/define.ts";
import { rearrange, sink, tap } from "../kit/shapes.ts";

export const pop = defineUnit({
  name: "pop",
  doc: "Drops the top signal.",
  shape: sink,
  example: "oscillator.s detune=+10ct \n pop \n pan \n out.s",
  tick() {},
});

export const push = defineUnit({
  name: "push",
  doc: "Duplicates the top signal.",
  shape: tap,
  example: "oscillator gain=-6dB \n push \n out.s",
  tick: ({ input }) => input,
});

export const xch = defineUnit({
  name: "xch",
  doc: "Swaps the top two signals.",
  shape: rearrange,
  example: "oscillator gain=-6dB \n noise gain=-18dB \n xch \n out.s",
  tick: ({ top, below }) => pair(below, top),
});
