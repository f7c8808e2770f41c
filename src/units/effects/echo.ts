import { pair } from "../../kernel/intrinsics.ts";
import { defineUnit } from "../kit/define.ts";
import { array, double, kept } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { fraction, mix, sinTurns } from "../kit/math.ts";
import { audioHertz, cubic, level, linear, portion, slowHertz, wide } from "../kit/operands.ts";
import { effect, LEFT, RIGHT, widening } from "../kit/shapes.ts";
import { delayLine, LINE_MARGIN, onePoleStep, readLine, writeLine } from "../kit/signal.ts";

const LONGEST_MODULATED_SECONDS = 0.3;
const DEEPEST_SECONDS = 0.05;

export const moddelay = defineUnit({
  name: "moddelay",
  doc: "An interpolated delay that a sine lengthens: chorus, flanger or vibrato. Right is a quarter cycle ahead.",
  shape: effect,
  operands: {
    time: wide(cubic("seconds", 0.0001, LONGEST_MODULATED_SECONDS, 0.012, "The shortest delay.")),
    depth: cubic("seconds", 0, DEEPEST_SECONDS, 0.004, "The most that is added to it."),
    rate: slowHertz(0.5, "The sine's rate."),
    feedback: linear("ratio", -0.96, 0.96, 0, "How much goes round again."),
    wet: portion(0.5, "The delayed signal's share of the output."),
  },
  state: { line: delayLine((LONGEST_MODULATED_SECONDS + DEEPEST_SECONDS) * SAMPLE_RATE), phase: kept(double) },
  lookBack: ({ time, depth }) => ({ line: [(time + depth) * SAMPLE_RATE + LINE_MARGIN] }),
  example: "analog \n pan \n moddelay.s \n out.s",
  tick({ input, time, depth, rate, feedback, wet, side, state, machine }) {
    state.phase = fraction(state.phase + rate * (1 / SAMPLE_RATE));
    const seconds = time + (depth / 2) * (1 + sinTurns(state.phase + side / 4));
    const delayed = readLine(state.line, machine.frame, seconds * SAMPLE_RATE);
    writeLine(state.line, machine.frame, input + feedback * delayed);
    return mix(input, delayed, wet);
  },
});

const LONGEST_ECHO_SECONDS = 2.9;

export const echo = defineUnit({
  name: "echo",
  doc: "A stereo echo whose repeats darken and cross sides. The mono form makes a pair.",
  shape: widening,
  operands: {
    time: wide(cubic("seconds", 0.001, LONGEST_ECHO_SECONDS, 0.375, "Between repeats. Moving it bends their pitch.")),
    feedback: linear("ratio", 0, 0.96, 0.45, "How much of each repeat goes round again."),
    tone: audioHertz(4000, "A low-pass in the loop."),
    cross: portion(1, "At 100%, repeats alternate from left to right; at 0, each side echoes itself."),
    dry: level(0, "The level of the input in the output."),
  },
  state: { lines: array(delayLine(LONGEST_ECHO_SECONDS * SAMPLE_RATE), 2), lows: kept(array(double, 2)) },
  lookBack: ({ time }) => ({ lines: [LEFT, RIGHT].map(() => time * SAMPLE_RATE + LINE_MARGIN) }),
  example: "adsr decay=100ms sustain=0 \n analog \n mulp \n echo time=3/16 dry=100% \n out.s",
  tick({ left, right, time, feedback, tone, cross, dry, state, machine }) {
    const { lines, lows } = state;
    for (let side = 0; side < 2; side++) {
      lows[side] += onePoleStep(tone) * (readLine(lines[side], machine.frame, time * SAMPLE_RATE) - lows[side]);
    }
    writeLine(
      lines[LEFT],
      machine.frame,
      mix(left, (left + right) / 2, cross) + feedback * mix(lows[LEFT], lows[RIGHT], cross),
    );
    writeLine(lines[RIGHT], machine.frame, mix(right, 0, cross) + feedback * mix(lows[RIGHT], lows[LEFT], cross));
    return pair(dry * left + lows[LEFT], dry * right + lows[RIGHT]);
  },
});
