import { dice, noteChance, ownStream, roll } from "../kit/chance.ts";
import { added, defineUnit, type Frame } from "../kit/define.ts";
import { double, kept } from "../kit/fields.ts";
import { hertzToNote, noteToStep, quantisePitch, scaleOperand, tones } from "../kit/harmony.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { fraction, hann, log2, mix } from "../kit/math.ts";
import { audioHertz, count, exponential, level, portion, wide } from "../kit/operands.ts";
import { choice } from "../kit/settings.ts";
import { RIGHT, source } from "../kit/shapes.ts";
import { delayLine, PLAIN_WAVE, plainWave, stepResidual, tapLine, writeLine } from "../kit/signal.ts";

const CLICK = 4;
const WAVE = { ...PLAIN_WAVE, click: CLICK };
const LONGEST_SECONDS = 0.35;
/** Grains are shortened so that no more than this many overlap on average, which bounds the work. */
const MOST_OVERLAP = 24;
const MOST_HERTZ = 20000;

const operands = {
  rate: wide(exponential("hertz", 0.05, MOST_HERTZ, 40, "Grains a second, on each side.")),
  spread: portion(1, "How irregular their timing is: from a steady beat to pure chance."),
  chance: noteChance,
  length: exponential("seconds", 0.0005, LONGEST_SECONDS, 0.03, "Of a grain, unless more than 24 would overlap."),
  lowest: audioHertz(50, "The lowest pitch."),
  highest: audioHertz(4800, "The highest pitch."),
  scale: scaleOperand("off"),
  semitone: count(-24, 24, 0, "The root of the scale, from C."),
  gain: level(0.5, "The greatest level of a lone grain. Overlapping ones are turned down to keep the loudness."),
  skew: added(wide(exponential("ratio", 1 / 1024, 1024, 1, "In stereo, the right side's rate over the left's."))),
};

const settings = { type: choice(WAVE, "The wave. `click` is the window alone."), tones };

const state = { ...dice, wait: kept(double), ahead: delayLine(LONGEST_SECONDS * SAMPLE_RATE) };

type Grains = Frame<typeof operands, typeof settings, typeof state>;

function rateOfSide({ rate, skew, side }: Grains): number {
  return skew === 1 ? rate : Math.min(side === RIGHT ? skew * rate : rate, MOST_HERTZ);
}

function bandLimitedWave(type: number, phase: number, step: number): number {
  if (type === PLAIN_WAVE.saw) return plainWave(type, phase) - 2 * stepResidual(phase, step);
  if (type !== PLAIN_WAVE.square) return plainWave(type, phase);
  return plainWave(type, phase) + 2 * (stepResidual(phase, step) - stepResidual(fraction(phase - 0.5), step));
}

/** A grain is mixed whole into the frames ahead, so there is no pool of grains to run out of. */
function addGrain(frame: Grains, rate: number): void {
  const { length, lowest, highest, semitone, type, state, machine } = frame;
  const stream = ownStream(frame);
  const low = hertzToNote(lowest) - semitone;
  const high = hertzToNote(highest) - semitone;
  const step = noteToStep(quantisePitch(frame, mix(low, high, roll(state, stream)), low, high) + semitone);
  const seconds = Math.min(length, MOST_OVERLAP / rate);
  const frames = (seconds * SAMPLE_RATE) | 0;
  const height = roll(state, stream) / Math.sqrt(1 + (seconds * rate) / 4);
  const start = roll(state, stream);
  for (let age = 0; age < frames; age++) {
    const wave = type === CLICK ? 1 : bandLimitedWave(type, fraction(start + age * step), step);
    // The root leans the window forward: a quick strike and a longer fall.
    const window = hann(Math.sqrt(age * (1 / frames)));
    writeLine(state.ahead, machine.frame + age, tapLine(state.ahead, machine.frame + age, 0) + height * window * wave);
  }
}

export const grains = defineUnit({
  name: "grains",
  doc: "Weather's source: short oscillator grains at random times, pitches and levels, on each side separately.",
  shape: source,
  operands,
  settings,
  state,
  traits: ["plays-itself"],
  example: "grains.s rate=30Hz lowest=800Hz scale=minor7 \n out.s",
  tick(frame) {
    const { spread, chance, gain, state, machine } = frame;
    const rate = rateOfSide(frame);
    state.wait -= rate * (1 / SAMPLE_RATE);
    if (state.wait <= 0) {
      // Exponential waits make a Poisson process, and have the same mean as even ones.
      state.wait += mix(1, -Math.LN2 * log2(1 - roll(state, ownStream(frame))), spread);
      if (roll(state, ownStream(frame)) < chance) addGrain(frame, rate);
    }
    const signal = tapLine(state.ahead, machine.frame, 0);
    writeLine(state.ahead, machine.frame, 0);
    return gain * signal;
  },
});
