import { pair } from "../../kernel/intrinsics.ts";
import {
  antialias,
  around,
  BANK_NOTE,
  bankOffset,
  bankPosition,
  grainOperands,
  grainVoices,
  playBank,
} from "../kit/bank.ts";
import { dice, meander, noteChance, ownStream, roll } from "../kit/chance.ts";
import { defineUnit, type Frame } from "../kit/define.ts";
import { array, bounded, double, int } from "../kit/fields.ts";
import { noteToStep, quantisePitch, scaleOperand, tones } from "../kit/harmony.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { clamp, decibelsToGain, fraction, hann, mix, modulo } from "../kit/math.ts";
import { cubic, level, linear, portion, slowHertz, wide } from "../kit/operands.ts";
import { FULL } from "../kit/routines.ts";
import { scale } from "../kit/scales.ts";
import { pairSource } from "../kit/shapes.ts";
import { delayLine, fanOut, LINE_MARGIN, panGain, readLine, writeLine } from "../kit/signal.ts";

const LONGEST_DELAY_SECONDS = 0.18;
/** What a strength of 1 adds to the delay, at most. */
const SWAY_FRAMES = 100;
const VIBRATO_HZ = 5;
/** The feedback goes past a parameter of 1, to 99%. */
const FEEDBACK_AT_FULL = 0.96;
const MOST_FEEDBACK = 33 / 32;

const operands = {
  rate: slowHertz(0.4, "The note frequency: how often each voice starts a note, which lasts until its next."),
  chance: noteChance,
  scale: scaleOperand("minor7"),
  lowest: linear("note", 0, 128, BANK_NOTE, "The lowest note."),
  highest: linear("note", 0, 128, BANK_NOTE + 24, "The highest note."),
  tilt: linear("decibels", -16, 0, -2, "The change of level for each octave above the lowest note."),
  ...grainOperands,
  vibrato: cubic("semitones", 0, 2, 0.052, "The depth of each voice's random vibrato."),
  delay: wide(linear("seconds", 0.001, LONGEST_DELAY_SECONDS, 0.06, "The time of each voice's delay.")),
  feedback: {
    default: 39,
    largest: MOST_FEEDBACK * FULL,
    scale: scale("ratio", (value) => FEEDBACK_AT_FULL * value),
    doc: "The delay's feedback, up to 99%.",
  },
  sway: slowHertz(0.3, "The rate at which the delay is modulated."),
  strength: portion(0.74, "How deeply the delay is modulated: 2.3 ms at most."),
  wet: level(0.5, "The level of the delay."),
};

const settings = { voices: grainVoices, tones, antialias };

function stateFor({ voices }: { voices: number }) {
  return {
    ...dice,
    /** Counts notes of one voice. */
    clock: double,
    notes: int,
    seconds: double,
    swayPhase: double,
    levels: array(double, voices),
    /** Each voice's loop in the bank, and its way through it from 0 to 1. */
    starts: array(bankPosition, voices),
    spans: array(bankPosition, voices),
    loopPhases: array(bounded(double, 0, 1), voices),
    loopSteps: array(bounded(double, 0, 1), voices),
    lines: array(delayLine(LONGEST_DELAY_SECONDS * SAMPLE_RATE + SWAY_FRAMES), voices),
  };
}

type Swarm = Frame<typeof operands, typeof settings, ReturnType<typeof stateFor>>;

function startSwarmNote(frame: Swarm, index: number): void {
  const { chance, lowest, highest, tilt, grain, octave, semitone, detune, state } = frame;
  const stream = ownStream(frame);
  const note = quantisePitch(frame, mix(lowest, highest, roll(state, stream)), lowest, highest);
  const mistuning = detune * (2 * roll(state, stream) - 1);
  const step = noteToStep(note + 12 * octave + semitone + mistuning);
  // A loop of whole cycles comes round in phase. Any other length would pull the note out of tune.
  const cycles = Math.floor(grain * SAMPLE_RATE * step) + 1;
  state.spans[index] = cycles / noteToStep(BANK_NOTE);
  state.loopSteps[index] = step / cycles;
  state.levels[index] = roll(state, stream) < chance ? decibelsToGain((tilt * Math.max(note - lowest, 0)) / 12) : 0;
  state.loopPhases[index] = 1;
}

/** One grain, looped, under a window for the loop and another for the note. */
function loopedGrain(frame: Swarm, index: number): number {
  const { vibrato, voices, antialias, state, machine } = frame;
  const waver = meander(ownStream(frame) + index, state.seconds * VIBRATO_HZ + index / voices, 1);
  let phase = state.loopPhases[index] + state.loopSteps[index] * (1 + vibrato * (Math.LN2 / 12) * waver);
  if (phase >= 1) {
    phase = fraction(phase);
    state.starts[index] = bankOffset(frame);
  }
  state.loopPhases[index] = phase;
  const windows = hann(fraction(state.clock - index / voices)) * hann(phase);
  const position = state.starts[index] + phase * state.spans[index];
  const speed = state.loopSteps[index] * state.spans[index];
  const sound = playBank(machine.bank, position, speed, antialias);
  return state.levels[index] * windows * sound;
}

export const swarm = defineUnit({
  name: "swarm",
  doc: "K88's Swarm: voices that each loop a grain of the bank, at random pitches of a scale.",
  shape: pairSource,
  operands,
  settings,
  state: stateFor,
  traits: ["plays-itself"],
  reach(values, bankFrames) {
    const { grain, lowest, highest, octave, semitone, detune } = values;
    // If no tone of the scale is in range, a note can lie up to an octave above it.
    const fastest = noteToStep(Math.max(lowest, highest) + 12 * (octave + 1) + semitone + detune);
    return around(values, bankFrames, 0, (grain * SAMPLE_RATE * fastest + 1) / noteToStep(BANK_NOTE));
  },
  lookBack: ({ delay, strength, voices }) => ({
    lines: Array(voices).fill(delay * SAMPLE_RATE + strength * SWAY_FRAMES + LINE_MARGIN),
  }),
  example: "swarm.s rate=3Hz voices=6 grain=120ms \n out.s",
  tick(frame) {
    const { rate, spread, gain, delay, sway, strength, wet, voices, sides, state, machine } = frame;
    const feedback = FEEDBACK_AT_FULL * clamp(frame.feedback, 0, MOST_FEEDBACK);
    // The voices take turns, so their notes overlap evenly.
    if (state.clock * voices >= state.notes) {
      startSwarmNote(frame, modulo(state.notes, voices));
      state.notes += 1;
    }
    let left = 0;
    let right = 0;
    for (let index = 0; index < voices; index++) {
      const dry = state.levels[index] ? loopedGrain(frame, index) : 0;
      const swaying = strength * SWAY_FRAMES * hann(fraction(state.swayPhase + index / voices));
      const delayed = readLine(state.lines[index], machine.frame, delay * SAMPLE_RATE + swaying);
      writeLine(state.lines[index], machine.frame, dry + feedback * delayed);
      const position = spread * fanOut(index, voices);
      left += (sides === 2 ? panGain(-position) : 1) * (dry + wet * delayed);
      right += panGain(position) * (dry + wet * delayed);
    }
    state.clock += rate * (1 / SAMPLE_RATE);
    state.seconds += 1 / SAMPLE_RATE;
    state.swayPhase += sway * (1 / SAMPLE_RATE);
    const scaling = gain / Math.sqrt(voices);
    return pair(scaling * left, scaling * right);
  },
});
