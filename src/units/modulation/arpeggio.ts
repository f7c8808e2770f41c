import { dice, noteChance, roll, sharedStream } from "../kit/chance.ts";
import { defineUnit, type Frame } from "../kit/define.ts";
import { double, int, kept } from "../kit/fields.ts";
import { ANY_PITCH, noteOf, quantisePitch, scaleOperand, tones } from "../kit/harmony.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { modulo } from "../kit/math.ts";
import { count, linear, portion, wide } from "../kit/operands.ts";
import { startNote } from "../kit/routines.ts";
import { flag, list } from "../kit/settings.ts";
import { action } from "../kit/shapes.ts";

const STEPS_PER_OCTAVE = 7;

const PATTERNS = {
  up: [0, 1, 2, 3, 4, 5, 6, 7],
  down: [7, 6, 5, 4, 3, 2, 1, 0],
  spread: [0, 4, 1, 5, 2, 6, 3, 7],
  threes: [0, 1, 2, 1, 2, 3, 2, 3, 4],
  converge: [0, 7, 1, 6, 2, 5, 3, 4],
  pedal: [0, 4, 0, 5, 0, 6, 0, 7],
  arch: [0, 2, 4, 6, 7, 6, 4, 2],
  stairs: [0, 2, 1, 3, 2, 4, 3, 5],
};

const operands = {
  scale: scaleOperand("minor9"),
  chance: noteChance,
  loop: count(1, 128, 16, "Steps before the position starts again."),
  length: count(1, 128, 8, "Steps before the pattern starts again."),
  multiply: count(-16, 16, 1, "Multiplies the pattern."),
  jump: count(-16, 16, 0, "Added each time the pattern starts again."),
  offset: count(-32, 32, 0, "Added to every step."),
  range: count(1, 8, 2, "The octaves above the root into which pitches are folded."),
  octave: count(0, 9, 4, "The octave of the root."),
  semitone: count(-24, 24, 0, "The root, above or below that octave's C."),
  tempo: wide(linear(undefined, 0, 512, 0, "Beats a minute; 0 is the program's.")),
  subdivision: wide(linear(undefined, 0, 32, 2, "Steps in a beat.")),
  gate: portion(0.5, "The share of a step for which its note is held."),
  velocity: portion(1, "The greatest velocity."),
  accents: portion(0, "How much softer a note can be, at random."),
};

const settings = {
  pattern: list({
    item: { min: -64, max: 64 },
    choices: PATTERNS,
    minLength: 1,
    maxLength: 128,
    default: PATTERNS.up,
    doc: "Pitches, in sevenths of an octave.",
  }),
  pingpong: flag("The position runs back and forth."),
  random: flag("The position is drawn afresh at each step."),
  tones,
};

const state = { ...dice, wait: kept(double), steps: kept(int), notes: kept(int), isHolding: kept(int) };

type Arpeggio = Frame<typeof operands, typeof settings, typeof state>;

function nextPosition(frame: Arpeggio): number {
  const { loop, pingpong, random, state } = frame;
  if (random) return Math.floor(loop * roll(state, sharedStream(frame)));
  if (!pingpong) return modulo(state.steps, loop);
  return Math.abs(modulo(state.steps + loop - 1, Math.max(2 * loop - 2, 1)) - (loop - 1));
}

function pitchAt(frame: Arpeggio, position: number): number {
  const { pattern, length, multiply, jump, offset, range } = frame;
  const step =
    multiply * pattern[modulo(modulo(position, length), pattern.length)] + jump * Math.floor(position / length);
  const folded = modulo(step + offset, STEPS_PER_OCTAVE * range);
  return quantisePitch(frame, folded * (12 / STEPS_PER_OCTAVE), -ANY_PITCH, ANY_PITCH);
}

/** Every voice runs its own copy on the same draws, and takes the notes that are its turn. */
function takeStep(frame: Arpeggio): void {
  const { chance, octave, semitone, velocity, accents, state, voice } = frame;
  const pitch = pitchAt(frame, nextPosition(frame));
  const isPlayed = roll(state, sharedStream(frame)) < chance;
  const softness = accents * roll(state, sharedStream(frame));
  voice.root = noteOf(octave, semitone);
  if (isPlayed && modulo(state.notes, voice.count) === voice.index) {
    startNote(voice, voice.root + pitch, velocity * (1 - softness));
    state.isHolding = 1;
  } else {
    letGo(frame);
  }
  if (isPlayed) state.notes += 1;
  state.steps += 1;
}

function letGo({ state, voice }: Arpeggio): void {
  if (state.isHolding) voice.gate = 0;
  state.isHolding = 0;
}

export const arpeggio = defineUnit({
  name: "arpeggio",
  doc: "Plays the instrument that it is in, with no score. Put it first; notes go to the voices in turn.",
  shape: action,
  monoOnly: true,
  operands,
  settings,
  state,
  traits: ["plays-itself"],
  example: "arpeggio pattern=spread subdivision=4 \n adsr release=200ms \n analog \n mulp \n pan \n out.s",
  tick(frame) {
    const { tempo, subdivision, gate, state, machine } = frame;
    if (state.wait <= 0) {
      state.wait += 1;
      takeStep(frame);
    } else if (state.wait <= 1 - gate) {
      letGo(frame);
    }
    state.wait -= (tempo ? tempo : machine.bpm) * subdivision * (1 / (60 * SAMPLE_RATE));
  },
});
