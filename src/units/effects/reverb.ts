import { pair } from "../../kernel/intrinsics.ts";
import { added, defineUnit } from "../kit/define.ts";
import { array, type Cells, double, kept } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { fraction, log2 } from "../kit/math.ts";
import { audioHertz, exponential, level, linear, wide } from "../kit/operands.ts";
import { flag } from "../kit/settings.ts";
import { widening } from "../kit/shapes.ts";
import {
  decayOver,
  delayLine,
  LINE_MARGIN,
  onePoleStep,
  prewarp,
  readLine,
  tapLine,
  throughAllpass,
  writeLine,
} from "../kit/signal.ts";

const LINES = 8;
const LARGEST = 2;
const DIFFUSION = 0.6;
/** The lines drift by this much, each at its own slow rate, which keeps single pitches from ringing. */
const DRIFT_FRAMES = 24;

/** With `even`, what is lost at `tone`, as a share of what is lost at every frequency. */
const LOSS_AT_TONE = 0.08;
/** With `even`, `lows` also holds these for each line. */
const BAND = LINES;
const LAST_READ = 2 * LINES;

function lineFrames(index: number): number {
  return 1259 + index * (12 * index + 251);
}

function diffuserFrames(index: number): number {
  return 113 + index * (6 * index + 47);
}

/** The sum of the lines and the differences of all their halves: it mixes them fully and keeps their energy. */
function hadamard(signals: Cells): void {
  for (let butterfly = 0; butterfly < 12; butterfly++) {
    const half = 1 << (butterfly >> 2);
    const low = (butterfly & 3) + (butterfly & 3 & -half);
    const difference = signals[low] - signals[low + half];
    signals[low] += signals[low + half];
    signals[low + half] = difference;
  }
}

/** Between frames, by an all-pass, since a straight line would dull the sound on every trip. */
function readLossless(line: Cells, now: number, frames: number, lastRead: number): number {
  const whole = (frames - 0.5) | 0;
  const gain = (1 - (frames - whole)) / (1 + (frames - whole));
  return gain * (tapLine(line, now, whole) - lastRead) + tapLine(line, now, whole + 1);
}

/** A Butterworth low-pass, with its corner so far above `tone` that it adds little there to the trip's own loss. */
function dampAbove(lows: Cells, index: number, input: number, tone: number, tripGain: number): number {
  const gain = prewarp(tone) / Math.sqrt(Math.sqrt(-2 * Math.LN2 * LOSS_AT_TONE * log2(tripGain)));
  const band = (lows[BAND + index] + gain * (input - lows[index])) * (1 / (1 + gain * (gain + Math.SQRT2)));
  const low = lows[index] + gain * band;
  lows[BAND + index] = 2 * band - lows[BAND + index];
  lows[index] = 2 * low - lows[index];
  return low;
}

/** A feedback delay network (Jot and Chaigne, 1991), with an all-pass before each line. */
export const reverb = defineUnit({
  name: "reverb",
  doc: "A smooth stereo reverb, about as loud as its input whatever the decay. The mono form makes a pair.",
  shape: widening,
  operands: {
    decay: wide(exponential("seconds", 0.25, 64, 2.5, "The time in which it falls by 60 dB.")),
    size: linear("ratio", 0.25, LARGEST, 1, "Scales the delays: at 100%, from 30 to 80 ms."),
    tone: audioHertz(7000, "Above this it dies away sooner."),
    dry: level(0, "The level of the input in the output."),
  },
  settings: {
    even: added(flag("Keeps the decay time all the way up to `tone`. Without it, it shortens from far below.")),
  },
  state: ({ even }) => ({
    lines: array(delayLine(LARGEST * lineFrames(LINES - 1) + DRIFT_FRAMES), LINES),
    diffusers: array(delayLine(diffuserFrames(LINES - 1)), LINES),
    lows: kept(array(double, even ? 3 * LINES : LINES)),
    mixed: array(double, LINES),
    time: kept(double),
  }),
  lookBack: ({ size }) => ({
    lines: Array.from({ length: LINES }, (_, index) => size * lineFrames(index) + DRIFT_FRAMES + LINE_MARGIN),
    diffusers: Array.from({ length: LINES }, (_, index) => diffuserFrames(index)),
  }),
  example: "adsr decay=100ms sustain=0 \n analog \n mulp \n reverb decay=3s dry=100% \n out.s",
  tick({ left, right, decay, size, tone, dry, even, state, machine }) {
    const { lines, diffusers, lows, mixed } = state;
    const now = machine.frame;
    state.time += 1 / SAMPLE_RATE;
    for (let index = 0; index < LINES; index++) {
      const frames = size * lineFrames(index);
      const drift = 2 * DRIFT_FRAMES * Math.abs(fraction(state.time * (0.31 + 0.07 * index)) - 0.5);
      const tripGain = decayOver(frames + diffuserFrames(index), decay);
      if (even) lows[LAST_READ + index] = readLossless(lines[index], now, frames + drift, lows[LAST_READ + index]);
      else lows[index] += onePoleStep(tone) * (readLine(lines[index], now, frames + drift) - lows[index]);
      const damped = even ? dampAbove(lows, index, lows[LAST_READ + index], tone, tripGain) : lows[index];
      mixed[index] = damped * (tripGain * Math.sqrt(1 / LINES));
    }
    hadamard(mixed);
    const perTrip = decayOver(size * lineFrames(LINES / 2), decay);
    const intake = Math.sqrt(1 - perTrip * perTrip) / perTrip;
    for (let index = 0; index < LINES; index++) {
      const entering = mixed[index] + intake * (index & 1 ? right : left);
      const delayed = tapLine(diffusers[index], now, diffuserFrames(index));
      writeLine(lines[index], now, throughAllpass(diffusers[index], now, entering, delayed, DIFFUSION));
    }
    return pair(dry * left + mixed[3], dry * right + mixed[6]);
  },
});
