import { pair } from "../../kernel/intrinsics.ts";
import { antialias, around, bankOffset, bankPosition, grainOperands, grainVoices, playBank } from "../kit/bank.ts";
import { dice, meander, noteChance, ownStream, roll } from "../kit/chance.ts";
import { defineUnit, type Frame } from "../kit/define.ts";
import { array, bounded, double, int } from "../kit/fields.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { fraction, hann, modulo, semitonesToRatio } from "../kit/math.ts";
import { cubic, portion, slowHertz, wide } from "../kit/operands.ts";
import { pairSource } from "../kit/shapes.ts";
import { fanOut, panGain } from "../kit/signal.ts";

/** Above what the greatest transposition and detuning give together. */
const FASTEST = 256;

const operands = {
  chance: noteChance,
  distance: wide(cubic("seconds", 0, 10, 14500 / SAMPLE_RATE, "Between neighbouring playheads.")),
  rate: slowHertz(0.16, "How often the random LFO that slides them picks a new place."),
  amount: portion(0.39, "The share of the bank that they slide over."),
  smoothness: portion(0.87, "The share of the time for which they are moving."),
  scatter: wide(cubic("seconds", 0, 1, 665 / SAMPLE_RATE, "The most by which a grain starts past its playhead.")),
  ...grainOperands,
};

const settings = { voices: grainVoices, antialias };

/** Each playhead has two grains, half a window apart, so that its level is even. */
function stateFor({ voices }: { voices: number }) {
  return {
    ...dice,
    /** Counts grain lengths. */
    clock: double,
    grains: int,
    slideTime: double,
    /** 0 for a grain that is not played. */
    speeds: array(bounded(double, 0, FASTEST), 2 * voices),
    positions: array(bankPosition, 2 * voices),
  };
}

type Orchestra = Frame<typeof operands, typeof settings, ReturnType<typeof stateFor>>;

function startGrain(frame: Orchestra, index: number): void {
  const { chance, distance, amount, smoothness, scatter, octave, semitone, detune, voices, state, machine } = frame;
  const stream = ownStream(frame);
  const slide = ((amount * machine.bank.length) / 2) * meander(stream + 1, state.slideTime, smoothness);
  const seconds = modulo(index, voices) * distance + scatter * roll(state, stream);
  const speed = semitonesToRatio(12 * octave + semitone + detune * (2 * roll(state, stream) - 1));
  state.positions[index] = bankOffset(frame) + slide + seconds * SAMPLE_RATE;
  state.speeds[index] = roll(state, stream) < chance ? speed : 0;
}

function nextOfGrain({ antialias, state, machine }: Orchestra, index: number): number {
  if (!state.speeds[index]) return 0;
  state.positions[index] += state.speeds[index];
  return playBank(machine.bank, state.positions[index], state.speeds[index], antialias);
}

export const orchestra = defineUnit({
  name: "orchestra",
  doc: "K88's Orchestra: parallel playheads that slide across the bank, taking grains as they go.",
  shape: pairSource,
  operands,
  settings,
  state: stateFor,
  traits: ["plays-itself"],
  reach(values, bankFrames) {
    const { amount, distance, scatter, grain, octave, semitone, detune, voices } = values;
    const slide = (amount * bankFrames) / 2 + 1;
    const seconds = (voices - 1) * distance + scatter + grain * semitonesToRatio(12 * octave + semitone + detune);
    return around(values, bankFrames, slide, slide + seconds * SAMPLE_RATE);
  },
  example: "orchestra.s voices=8 detune=3st \n out.s",
  tick(frame) {
    const { rate, grain, spread, gain, voices, sides, state } = frame;
    if (state.clock * 2 * voices >= state.grains) {
      startGrain(frame, modulo(state.grains, 2 * voices));
      state.grains += 1;
    }
    let left = 0;
    let right = 0;
    for (let playhead = 0; playhead < voices; playhead++) {
      const window = hann(fraction(state.clock - playhead / (2 * voices)));
      const signal = window * nextOfGrain(frame, playhead) + (1 - window) * nextOfGrain(frame, playhead + voices);
      const position = spread * fanOut(playhead, voices);
      left += (sides === 2 ? panGain(-position) : 1) * signal;
      right += panGain(position) * signal;
    }
    state.clock += 1 / (grain * SAMPLE_RATE);
    state.slideTime += rate * (1 / SAMPLE_RATE);
    const scaling = gain / Math.sqrt(voices);
    return pair(scaling * left, scaling * right);
  },
});
