import { defineUnit } from "../kit/define.ts";
import { array } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { cubic, linear, wide } from "../kit/operands.ts";
import { effect } from "../kit/shapes.ts";
import { delayLine, LINE_MARGIN, tapLine, throughAllpass } from "../kit/signal.ts";

const LONGEST_SECONDS = 0.18;
const decay = wide(linear("ratio", 0, 0.95, 0.625, "The feedback: higher values ring longer."));

export const allpass = defineUnit({
  name: "allpass",
  doc: "Schroeder's all-pass: echoes with a flat frequency response.",
  shape: effect,
  operands: {
    time: wide(cubic("seconds", 1 / SAMPLE_RATE, LONGEST_SECONDS, 0.01, "The delay, rounded to whole frames.")),
    decay,
  },
  state: { line: delayLine(LONGEST_SECONDS * SAMPLE_RATE) },
  lookBack: ({ time }) => ({ line: [time * SAMPLE_RATE + LINE_MARGIN] }),
  example: "envelope decay=5ms sustain=0 \n noise \n mulp \n allpass time=40ms decay=80% \n pan \n out.s",
  tick({ input, time, decay, state, machine }) {
    const delayed = tapLine(state.line, machine.frame, (time * SAMPLE_RATE + 0.5) | 0);
    return throughAllpass(state.line, machine.frame, input, delayed, decay);
  },
});

const SMEAR_STAGES = 12;

/** Lengths that grow as a square share few factors, so their echoes seldom coincide. */
function smearFrames(stage: number, side: number): number {
  return 113 + stage * (17 * stage + 59 + 6 * side);
}

export const smear = defineUnit({
  name: "smear",
  doc: "Twelve all-passes in series, from 3 to 65 ms and different on each side. It blurs time and leaves colour alone.",
  shape: effect,
  operands: { decay },
  state: { lines: array(delayLine(smearFrames(SMEAR_STAGES - 1, 1)), SMEAR_STAGES) },
  lookBack: ({ side }) => ({ lines: Array.from({ length: SMEAR_STAGES }, (_, stage) => smearFrames(stage, side)) }),
  example: "envelope decay=20ms sustain=0 \n analog \n mulp \n pan \n smear.s \n out.s",
  tick({ input, decay, side, state, machine }) {
    let signal = input;
    for (let stage = 0; stage < SMEAR_STAGES; stage++) {
      const line = state.lines[stage];
      signal = throughAllpass(
        line,
        machine.frame,
        signal,
        tapLine(line, machine.frame, smearFrames(stage, side)),
        decay,
      );
    }
    return signal;
  },
});
