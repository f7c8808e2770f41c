import { pair } from "../../kernel/intrinsics.ts";
import { defineUnit, type Frame } from "../kit/define.ts";
import { array, type Cells, double, int, kept } from "../kit/fields.ts";
import { noteOf, noteToStep } from "../kit/harmony.ts";
import { C4_NOTE } from "../kit/machine.ts";
import { exp2, fraction, log2, mix, semitonesToRatio, sinTurns } from "../kit/math.ts";
import { count, cubic, level, linear, portion, transposition, wide } from "../kit/operands.ts";
import { choice, flag, type ListSetting, list } from "../kit/settings.ts";
import { pairSource } from "../kit/shapes.ts";
import {
  ALGORITHMS,
  AM,
  copyOperator,
  FM,
  generateOperator,
  modulatorSpacing,
  OPERATOR_COUNT,
  OPERATOR_SIZE,
  RATIO,
  SHARE,
} from "./operator-patches.ts";

const MATRIX_DIVISOR = 10000;

function patchOperands<Patch extends string>(patch: Patch) {
  const name = `Patch ${patch.toUpperCase()}`;
  const operands = {
    x: portion(0.5, `${name}'s first parameter.`),
    y: portion(0.5, `${name}'s second parameter.`),
    octave: count(0, 9, 3, `${name}'s octave.`),
    semitone: transposition(0, `${name}'s pitch, from that octave's C.`),
    detune: cubic("semitones", 0, 1, 0.04, `How far ${name.toLowerCase()}'s operators are tuned apart.`),
    level: level(0.5, `${name}'s level.`),
  };
  return prefixed(patch, operands);
}

function patchSettings<Patch extends string>(patch: Patch) {
  const numbers = (maxLength: number, initial: number, doc: string): ListSetting => {
    const item = { min: -100 * MATRIX_DIVISOR, max: 100 * MATRIX_DIVISOR, divisor: MATRIX_DIVISOR };
    return list({ item, minLength: 1, maxLength, default: [initial * MATRIX_DIVISOR], doc: `For \`written\`: ${doc}` });
  };
  return prefixed(patch, {
    algorithm: choice(ALGORITHMS, `What makes patch ${patch.toUpperCase()}.`),
    ratios: numbers(OPERATOR_COUNT, 1, "each operator's frequency, over the patch's."),
    fm: numbers(OPERATOR_COUNT ** 2, 0, "how much each operator (row) moves the phase of each (column), in radians."),
    am: numbers(
      OPERATOR_COUNT ** 2,
      1,
      "the same for amplitude, with each operator's share of the output on the diagonal.",
    ),
  });
}

function prefixed<Prefix extends string, Members extends object>(prefix: Prefix, members: Members) {
  const entries = Object.entries(members).map(([name, member]) => [`${prefix}_${name}`, member]);
  return Object.fromEntries(entries) as { [Name in keyof Members & string as `${Prefix}_${Name}`]: Members[Name] };
}

const operands = {
  morph: wide(portion(0, "From patch A to patch B.")),
  easing: linear(undefined, 1, 9, 1, "How long the morph lingers near its ends; 1 is even."),
  quality: count(1, OPERATOR_COUNT, 3, "How many operators take up the morph each frame."),
  width: portion(0.5, "In stereo, how far odd and even operators stand apart."),
  ...patchOperands("a"),
  ...patchOperands("b"),
};

const settings = {
  ...patchSettings("a"),
  ...patchSettings("b"),
  keyed: flag("Follows the note: C3 leaves both patches where they are."),
};

const patch = kept(array(array(double, OPERATOR_SIZE), OPERATOR_COUNT));
const signals = array(double, OPERATOR_COUNT);
const state = {
  a: patch,
  b: patch,
  now: patch,
  turn: kept(int),
  phases: signals,
  shifts: signals,
  gains: signals,
  sines: signals,
  outputs: signals,
};

type Network = Frame<typeof operands, typeof settings, typeof state>;

function detuneOperator(operator: Cells, index: number, detune: number): void {
  // A modulator goes with the carrier eight below it, so that pairs stay in tune with themselves.
  operator[RATIO] *= semitonesToRatio(detune * sinTurns((index & 7) * 0.382));
}

/** Patches change slowly, so one operator of each is made every fourth frame. */
function regenerate(frame: Network, index: number): void {
  const a = frame.state.a[index];
  const b = frame.state.b[index];
  a.fill(0);
  b.fill(0);
  if (frame.a_algorithm === ALGORITHMS.written) copyOperator(a, index, frame.a_ratios, frame.a_fm, frame.a_am);
  if (frame.b_algorithm === ALGORITHMS.written) copyOperator(b, index, frame.b_ratios, frame.b_fm, frame.b_am);
  generateOperator(a, index, frame.a_algorithm, frame.a_x, frame.a_y);
  generateOperator(b, index, frame.b_algorithm, frame.b_x, frame.b_y);
  detuneOperator(a, index, frame.a_detune);
  detuneOperator(b, index, frame.b_detune);
}

/** m^e / (m^e + (1 - m)^e). */
function eased(morph: number, easing: number): number {
  return easing === 1 ? morph : 1 / (1 + exp2(easing * (log2(1 - morph) - log2(morph))));
}

function interpolate(frame: Network, spacing: number): void {
  const { quality, keyed, state, voice } = frame;
  const morph = eased(frame.morph, frame.easing);
  const played = keyed ? voice.note - (C4_NOTE - 12) : 0;
  const stepA = noteToStep(noteOf(frame.a_octave, frame.a_semitone) + played);
  const stepB = noteToStep(noteOf(frame.b_octave, frame.b_semitone) + played);
  for (let update = 0; update < quality; update++) {
    state.turn = (state.turn + 1) & (OPERATOR_COUNT - 1);
    const a = state.a[state.turn];
    const b = state.b[state.turn];
    const now = state.now[state.turn];
    for (let link = 0; link < OPERATOR_COUNT / spacing; link++) {
      const from = (state.turn & (spacing - 1)) + link * spacing;
      now[FM + from] = mix(a[FM + from], b[FM + from], morph);
      now[AM + from] = mix(a[AM + from], b[AM + from], morph);
    }
    now[RATIO] = mix(a[RATIO] * stepA, b[RATIO] * stepB, morph);
    now[SHARE] = mix(a[SHARE] * frame.a_level, b[SHARE] * frame.b_level, morph);
  }
}

/** Every operator hears the others as they were a frame ago. AM takes their bare sines, so that no loop can grow. */
function modulate({ state }: Network, spacing: number): void {
  for (let index = 0; index < OPERATOR_COUNT; index++) {
    const operator = state.now[index];
    let shift = 0;
    let gain = 1;
    for (let link = 0; link < OPERATOR_COUNT / spacing; link++) {
      const from = (index & (spacing - 1)) + link * spacing;
      shift += operator[FM + from] * state.outputs[from];
      gain += operator[AM + from] * state.sines[from];
    }
    state.shifts[index] = shift;
    state.gains[index] = gain;
  }
}

function misfit(
  patchName: string,
  ratios: readonly number[],
  matrices: Record<string, readonly number[]>,
): string | undefined {
  const size = ratios.length ** 2;
  const name = Object.keys(matrices).find((key) => matrices[key].length !== size && String(matrices[key]) !== "0");
  return (
    name && `\`${patchName}_${name}\` needs a row and a column for each of \`${patchName}_ratios\`: ${size} values`
  );
}

export const operators = defineUnit({
  name: "operators",
  doc: "Modnet's network: sixteen sines under an FM and an AM matrix, morphing between two patches.",
  shape: pairSource,
  operands,
  settings,
  state,
  traits: ({ keyed }) => [keyed ? "follows-notes" : "plays-itself"],
  conflict: (use) =>
    (use.a_algorithm === ALGORITHMS.written ? misfit("a", use.a_ratios, { fm: use.a_fm, am: use.a_am }) : undefined) ??
    (use.b_algorithm === ALGORITHMS.written ? misfit("b", use.b_ratios, { fm: use.b_fm, am: use.b_am }) : undefined),
  example:
    "lfo rate=1Hz depth=50% \n send net.morph pop \n net: operators.s a_algorithm=brass b_algorithm=bell morph=50% \n out.s",
  tick(frame) {
    const { width, sides, state, machine } = frame;
    if ((machine.frame & 3) === 0) regenerate(frame, (machine.frame >> 2) & (OPERATOR_COUNT - 1));
    const spacing = modulatorSpacing(frame.a_algorithm, frame.b_algorithm);
    interpolate(frame, spacing);
    modulate(frame, spacing);
    let middle = 0;
    let apart = 0;
    for (let index = 0; index < OPERATOR_COUNT; index++) {
      const operator = state.now[index];
      state.phases[index] = fraction(state.phases[index] + operator[RATIO]);
      state.sines[index] = sinTurns(state.phases[index] + state.shifts[index] * (0.5 / Math.PI));
      state.outputs[index] = state.gains[index] * state.sines[index];
      const heard = operator[SHARE] * state.outputs[index];
      middle += heard;
      apart += index & 1 ? heard : -heard;
    }
    return pair(sides === 2 ? middle - width * apart : middle, middle + width * apart);
  },
});
