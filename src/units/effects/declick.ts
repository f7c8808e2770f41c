import { defineUnit } from "../kit/define.ts";
import { double, kept } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { hann } from "../kit/math.ts";
import { cubic } from "../kit/operands.ts";
import { effect } from "../kit/shapes.ts";

/** A value past this is from a voice that went wrong, and must not outlive its reset. */
const LOUDEST = 64;

export const declick = defineUnit({
  name: "declick",
  doc: "Ends a voice that may be taken while it sounds: when a note clears the voice, its last value fades and does not jump.",
  shape: effect,
  operands: { time: cubic("seconds", 0.0005, 0.05, 0.004, "The fade.") },
  state: { last: kept(double), leftover: double, progress: double },
  example: "adsr release=2s \n analog type=sine \n mulp \n declick \n pan \n out.s",
  tick({ input, time, state }) {
    if (state.progress < 1) {
      if (state.progress === 0 && Math.abs(state.last) < LOUDEST) state.leftover = state.last;
      state.progress = Math.min(state.progress + 1 / (time * SAMPLE_RATE), 1);
      state.last = input + state.leftover * hann((1 - state.progress) / 2);
    } else {
      state.leftover = 0;
      state.last = input;
    }
    return state.last;
  },
});
