import { pair } from "../../kernel/intrinsics.ts";
import { added, defineUnit, type Frame } from "../kit/define.ts";
import { array, type Cells, double, int, kept } from "../kit/fields.ts";
import { noteOf, noteToStep } from "../kit/harmony.ts";
import { C4_NOTE } from "../kit/machine.ts";
import { clamp, exp2, fraction, log2, mix, semitonesToRatio, sinTurns } from "../kit/math.ts";
import { count, cubic, level, linear, portion, transposition, wide } from "../kit/operands.ts";
import { choice, flag, type ListSetting, list, whole } from "../kit/settings.ts";
import { pairSource } from "../kit/shapes.ts";
import {
  ALGORITHMS,
  AM,
  copyOperator,
  FM,
  generateOperator,
  isPresent,
  modulatorSpacing,
  networkSize,
  OPERATOR_COUNT,
  OPERATOR_SIZE,
  RATIO,
  SHARE,
} from "./operator-patches.ts";

const MATRIX_DIVISOR = 10000;
/** Of a written matrix or ratio. No algorithm goes as high. */
const LARGEST_ENTRY = 100;
/** An operator fades out over this many cycles a frame, up to half the sample rate: from 20.7 kHz. */
const FADING_STEPS = 1 / 32;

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
    const item = { min: -LARGEST_ENTRY * MATRIX_DIVISOR, max: LARGEST_ENTRY * MATRIX_DIVISOR, divisor: MATRIX_DIVISOR };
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
  count: added(whole({ min: 1, max: OPERATOR_COUNT, default: OPERATOR_COUNT, doc: "How many operators there are." })),
  centred: added(flag("Makes `width` a difference of phase, so that every operator is as loud on both sides.")),
  formants: added(flag("With `keyed`, keeps the formants of `choir`, and the rate of its vibrato, as they are at C3.")),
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

function semitonesPlayed({ keyed, voice }: Network): number {
  return keyed ? voice.note - (C4_NOTE - 12) : 0;
}

function detuneOperator(operator: Cells, index: number, size: number, detune: number): void {
  // A modulator goes with the carrier half the network below it, so that pairs stay in tune with themselves.
  operator[RATIO] *= semitonesToRatio(detune * sinTurns((index & (size / 2 - 1)) * 0.382));
}

function regenerate(frame: Network, index: number, size: number): void {
  const { count, formants } = frame;
  const pitch = formants ? semitonesToRatio(semitonesPlayed(frame)) : 1;
  const a = frame.state.a[index];
  const b = frame.state.b[index];
  a.fill(0);
  b.fill(0);
  if (frame.a_algorithm === ALGORITHMS.written) copyOperator(a, index, frame.a_ratios, frame.a_fm, frame.a_am);
  if (frame.b_algorithm === ALGORITHMS.written) copyOperator(b, index, frame.b_ratios, frame.b_fm, frame.b_am);
  generateOperator(a, index, size, frame.a_algorithm, frame.a_x, frame.a_y, pitch);
  generateOperator(b, index, size, frame.b_algorithm, frame.b_x, frame.b_y, pitch);
  detuneOperator(a, index, size, frame.a_detune);
  detuneOperator(b, index, size, frame.b_detune);
  if (count < size && !isPresent(frame.a_algorithm, index, count)) a.fill(0);
  if (count < size && !isPresent(frame.b_algorithm, index, count)) b.fill(0);
}

/**
 * Patches change slowly, so one operator of each is made every fourth frame. A keyed note starts with all of them:
 * operators that caught up one by one would be out of phase, and it would sound different each time.
 */
function refreshPatches(frame: Network, size: number): void {
  const { keyed, state, machine } = frame;
  const isStarting = keyed === 1 && state.phases[0] === 0;
  const due = isStarting ? size : 1;
  if (isStarting || (machine.frame & 3) === 0) {
    for (let made = 0; made < due; made++) regenerate(frame, ((machine.frame >> 2) + made) & (size - 1), size);
  }
}

function stepOfA(frame: Network): number {
  return noteToStep(noteOf(frame.a_octave, frame.a_semitone) + semitonesPlayed(frame));
}

function stepOfB(frame: Network): number {
  return noteToStep(noteOf(frame.b_octave, frame.b_semitone) + semitonesPlayed(frame));
}

/** m^e / (m^e + (1 - m)^e). */
function eased(morph: number, easing: number): number {
  return easing === 1 ? morph : 1 / (1 + exp2(easing * (log2(1 - morph) - log2(morph))));
}

function interpolate(frame: Network, size: number, spacing: number): void {
  const { quality, keyed, state } = frame;
  const morph = eased(frame.morph, frame.easing);
  const stepA = stepOfA(frame);
  const stepB = stepOfB(frame);
  for (let update = 0; update < quality; update++) {
    state.turn = (state.turn + 1) & (size - 1);
    const a = state.a[state.turn];
    const b = state.b[state.turn];
    const now = state.now[state.turn];
    for (let link = 0; link < size / spacing; link++) {
      const from = (state.turn & (spacing - 1)) + link * spacing;
      now[FM + from] = mix(a[FM + from], b[FM + from], morph);
      now[AM + from] = mix(a[AM + from], b[AM + from], morph);
    }
    now[RATIO] = mix(a[RATIO] * stepA, b[RATIO] * stepB, morph);
    now[SHARE] = mix(a[SHARE] * frame.a_level, b[SHARE] * frame.b_level, morph);
  }
  if (!keyed) return;
  // A note moves all operators in the same frame, or their phases would depend on the note before.
  for (let index = 0; index < size; index++) {
    state.now[index][RATIO] = mix(state.a[index][RATIO] * stepA, state.b[index][RATIO] * stepB, morph);
  }
}

/** Every operator hears the others as they were a frame ago. AM takes their bare sines, so that no loop can grow. */
function modulate({ state }: Network, size: number, spacing: number): void {
  for (let index = 0; index < size; index++) {
    const operator = state.now[index];
    let shift = 0;
    let gain = 1;
    for (let link = 0; link < size / spacing; link++) {
      const from = (index & (spacing - 1)) + link * spacing;
      shift += operator[FM + from] * state.outputs[from];
      gain += operator[AM + from] * state.sines[from];
    }
    state.shifts[index] = shift;
    state.gains[index] = gain;
  }
}

/** Silences an operator that would fold back from above half the sample rate. */
function audibility(step: number): number {
  return clamp((0.5 - Math.abs(step)) / FADING_STEPS, 0, 1);
}

function misfit(
  patchName: string,
  count: number,
  ratios: readonly number[],
  matrices: Record<string, readonly number[]>,
): string | undefined {
  if (ratios.length > count) return `\`${patchName}_ratios\` has more than the ${count} operators of \`count\``;
  const size = ratios.length ** 2;
  const name = Object.keys(matrices).find((key) => matrices[key].length !== size && String(matrices[key]) !== "0");
  return (
    name && `\`${patchName}_${name}\` needs a row and a column for each of \`${patchName}_ratios\`: ${size} values`
  );
}

export const operators = defineUnit({
  name: "operators",
  doc: "Modnet's network: up to sixteen sines under an FM and an AM matrix, morphing between two patches.",
  shape: pairSource,
  operands,
  settings,
  state,
  traits: ({ keyed }) => [keyed ? "follows-notes" : "plays-itself"],
  conflict: (use) =>
    (use.a_algorithm === ALGORITHMS.written
      ? misfit("a", use.count, use.a_ratios, { fm: use.a_fm, am: use.a_am })
      : undefined) ??
    (use.b_algorithm === ALGORITHMS.written
      ? misfit("b", use.count, use.b_ratios, { fm: use.b_fm, am: use.b_am })
      : undefined),
  example:
    "lfo rate=1Hz depth=50% \n send net.morph pop \n net: operators.s a_algorithm=brass b_algorithm=bell morph=50% \n out.s",
  tick(frame) {
    const { width, centred, sides, state } = frame;
    const size = networkSize(frame.count);
    refreshPatches(frame, size);
    const spacing = modulatorSpacing(frame.a_algorithm, frame.b_algorithm, size);
    interpolate(frame, size, spacing);
    modulate(frame, size, spacing);
    // A network that is fixed at a low pitch needs no code for this.
    const canAlias = audibility(LARGEST_ENTRY * Math.max(stepOfA(frame), stepOfB(frame))) < 1;
    let middle = 0;
    let apart = 0;
    for (let index = 0; index < size; index++) {
      const operator = state.now[index];
      state.phases[index] = fraction(state.phases[index] + operator[RATIO]);
      const phase = state.phases[index] + state.shifts[index] * (0.5 / Math.PI);
      const height = canAlias ? audibility(operator[RATIO]) : 1;
      state.sines[index] = height * sinTurns(phase);
      state.outputs[index] = state.gains[index] * state.sines[index];
      const heard = operator[SHARE] * state.outputs[index];
      middle += heard;
      if (centred) apart += operator[SHARE] * state.gains[index] * height * sinTurns(phase + 0.25);
      else apart += index & 1 ? heard : -heard;
    }
    return pair(sides === 2 ? middle - width * apart : middle, middle + width * apart);
  },
});
