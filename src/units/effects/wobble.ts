import { defineUnit } from "../kit/define.ts";
import { type Cells, double, kept } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { sinTurns } from "../kit/math.ts";
import { cubic, exponential } from "../kit/operands.ts";
import { effect } from "../kit/shapes.ts";
import { delayLine, LINE_MARGIN, tapLine, writeLine } from "../kit/signal.ts";

/** The second sine's rate over the first's. It is irrational, so their sum never repeats. */
const FLUTTER_RATE = 2.618033988749895;
const FLUTTER_SHARE = 0.35;

/** Catmull-Rom, because a straight line would dull a whole mix, and by a changing amount. */
function readSmoothly(line: Cells, now: number, frames: number): number {
  const whole = frames | 0;
  const t = frames - whole;
  const a = tapLine(line, now, whole - 1);
  const b = tapLine(line, now, whole);
  const c = tapLine(line, now, whole + 1);
  const d = tapLine(line, now, whole + 2);
  return b + (t / 2) * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

export const wobble = defineUnit({
  name: "wobble",
  doc: "Slow, irregular drift of pitch, like worn tape. It delays the signal by about 9 ms for 20 cents at 0.2 Hz.",
  shape: effect,
  operands: {
    depth: cubic("semitones", 0, 1, 0.08, "The furthest that the pitch strays."),
    rate: exponential("hertz", 0.05, 12.8, 0.3, "How fast it drifts."),
  },
  state: { line: delayLine(16000), time: kept(double) },
  // The delay never passes twice the swing.
  lookBack: ({ depth, rate }) => ({
    line: [(depth * (Math.LN2 / 12) * SAMPLE_RATE) / (Math.PI * rate) + 2 * LINE_MARGIN],
  }),
  example: "analog type=sine \n pan \n wobble.s depth=30ct rate=1Hz \n out.s",
  tick({ input, depth, rate, state, machine }) {
    state.time += rate * (1 / SAMPLE_RATE);
    writeLine(state.line, machine.frame, input);
    // Pitch moves by the slope of the delay, so a slower sine must swing further.
    const swing = (depth * ((Math.LN2 / 12) * SAMPLE_RATE)) / (2 * Math.PI * rate);
    const wow = (1 - FLUTTER_SHARE) * (1 - sinTurns(state.time + 0.25));
    const flutter = (FLUTTER_SHARE / FLUTTER_RATE) * (1 - sinTurns(FLUTTER_RATE * state.time + 0.25));
    return readSmoothly(state.line, machine.frame, 2 + swing * (wow + flutter));
  },
});
