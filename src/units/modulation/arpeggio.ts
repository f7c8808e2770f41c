import { dice, noteChance, roll, sharedStream } from "../kit/chance.ts";
import { added, defineUnit, type Frame } from "../kit/define.ts";
import { double, int, kept } from "../kit/fields.ts";
import { ANY_PITCH, noteOf, quantisePitch, scaleOperand, tones } from "../kit/harmony.ts";
import { SAMPLE_RATE } from "../kit/machine.ts";
import { clamp, fraction, modulo } from "../kit/math.ts";
import { count, linear, portion, wide } from "../kit/operands.ts";
import { startNote } from "../kit/routines.ts";
import { flag, list } from "../kit/settings.ts";
import { action } from "../kit/shapes.ts";

const STEPS_PER_OCTAVE = 7;

const FIGURES = { written: 0, up: 1, down: 2, spread: 3, threes: 4, converge: 5, pedal: 6, arch: 7, stairs: 8 };
// biome-ignore format: a line for each figure, from `up` on
const FIGURE_STEPS = [
  0, 1, 2, 3, 4, 5, 6, 7,
  7, 6, 5, 4, 3, 2, 1, 0,
  0, 4, 1, 5, 2, 6, 3, 7,
  0, 1, 2, 1, 2, 3, 2, 3, 4,
  0, 7, 1, 6, 2, 5, 3, 4,
  0, 4, 0, 5, 0, 6, 0, 7,
  0, 2, 4, 6, 7, 6, 4, 2,
  0, 2, 1, 3, 2, 4, 3, 5,
];
const FIGURE_ENDS = [0, 8, 16, 24, 33, 41, 49, 57, 65];

const PATTERNS = Object.fromEntries(
  Object.entries(FIGURES).flatMap(([name, figure]) =>
    figure ? [[name, FIGURE_STEPS.slice(FIGURE_ENDS[figure - 1], FIGURE_ENDS[figure])]] : [],
  ),
);

/** A synced subdivision is rounded to this fraction, so that thirds and fifths are exact. */
const SUBDIVISION_PARTS = 480;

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
  figure: added(
    count(0, FIGURES.stairs, 0, "A named pattern in place of `pattern`. Unlike that, a form can move it.", FIGURES),
  ),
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
  synced: added(
    flag(
      "Counts its steps from the start of the song, in place of `tempo`. Assembly turns it on where there is a score.",
    ),
  ),
};

const state = { ...dice, wait: kept(double), steps: kept(int), notes: kept(int), isHolding: kept(int) };

type Arpeggio = Frame<typeof operands, typeof settings, typeof state>;

function nextPosition(frame: Arpeggio): number {
  const { loop, pingpong, random, state } = frame;
  if (random) return Math.floor(loop * roll(state, sharedStream(frame)));
  if (!pingpong) return modulo(state.steps, loop);
  return Math.abs(modulo(state.steps + loop - 1, Math.max(2 * loop - 2, 1)) - (loop - 1));
}

function patternAt({ pattern, figure }: Arpeggio, index: number): number {
  if (!figure) return pattern[modulo(index, pattern.length)];
  const start = FIGURE_ENDS[figure - 1];
  return FIGURE_STEPS[start + modulo(index, FIGURE_ENDS[figure] - start)];
}

function pitchAt(frame: Arpeggio, position: number): number {
  const { length, multiply, jump, offset, range } = frame;
  const step = multiply * patternAt(frame, modulo(position, length)) + jump * Math.floor(position / length);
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

/** Whether a step starts. Its number, its draws and its voice all follow from the place in the song. */
function findStep({ subdivision, random, state, machine }: Arpeggio): boolean {
  // `speed` can take the ticks past either end of the row.
  const row = machine.rowEnd - clamp(machine.ticksLeft, 1, machine.rowTicks) / machine.rowTicks;
  const parts = Math.floor(subdivision * SUBDIVISION_PARTS + 0.5);
  const place = (row * parts) / (machine.rowsPerBeat * SUBDIVISION_PARTS);
  const step = Math.floor(place) & 0xfffffff;
  // A loop of one step comes back to the same number, with more of it left.
  const isNew = step + 1 !== state.steps || 1 - fraction(place) > state.wait;
  state.wait = 1 - fraction(place);
  if (isNew) {
    state.steps = step;
    state.notes = step;
    state.rolls = step * (random ? 3 : 2);
  }
  return isNew;
}

export const arpeggio = defineUnit({
  name: "arpeggio",
  doc: "Plays the instrument that it is in, with no track. Put it first; notes go to the voices in turn.",
  shape: action,
  monoOnly: true,
  operands,
  settings,
  state,
  traits: ["plays-itself"],
  example: "arpeggio pattern=spread subdivision=4 \n adsr release=200ms \n analog \n mulp \n pan \n out.s",
  tick(frame) {
    const { tempo, subdivision, gate, synced, state, machine } = frame;
    if (synced ? findStep(frame) : state.wait <= 0) {
      if (!synced) state.wait += 1;
      takeStep(frame);
    } else if (state.wait <= 1 - gate) {
      letGo(frame);
    }
    if (!synced) state.wait -= (tempo ? tempo : machine.bpm) * subdivision * (1 / (60 * SAMPLE_RATE));
  },
});
