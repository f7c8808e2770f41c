// Everything for which a packed player has a second, shorter version. test/pack/stand-ins.test.ts holds each to the first.
//
//   the second version                    stands in for
//   NATIVES, below                        the helpers that it names, in units/kit/math.ts, units/routines and units/cocoon
//   writeOperation, below                 `trunc`, `exponentOf` and `imul`, where their operands are known to be small
//   code/stand-ins.ts: isRunawayCheck     the check in units/stack/buses.ts, which here always passes
//   code/stand-ins.ts: standIn            `fround` where all state is floats, and the guards of `waveshape`
//   plan/prune.ts: dropSamplePlayers      an oscillator that plays samples, where there are none
//   driver.ts: sequencer, trackLoop       the sequencer in vm/machine/routines
//   driver.ts: controlSetting             `Player.setControl`
//   driver.ts: write, initialValues       `endFrame`, and the start of the machine
//   driver.ts: timelineEntry              `Player.status` and its sync values
//   voice-loops.ts; player.ts: readers    the interpreter's walk through the streams, and its ports
//   readSample, below                     the mono bank with a guard that vm/player/prepare.ts makes
//   plan/plan.ts: fixedVoiceFields        a voice's `peak`, `fader`, gains, `bend` and `strikes`
//   plan/state.ts: intContent             wrapping at 32 bits, which flags and counters go without

import type { Operator } from "../../kernel/operators.ts";
import type { KernelFunction } from "../../kernel/syntax.ts";
import { exp2, intervalsToRatio, log2, power, sinTurns } from "../../units/kit/math.ts";
import { remainder, wrapIndex } from "../../units/routines/formulas.ts";
import { binary, exactly, negative } from "../code/algebra.ts";
import type { Dialect, Globals, Native } from "../code/globals.ts";
import { SHARED_NATIVES, truncatesSmall } from "../code/stand-ins.ts";
import { call, type Expr, index, member, number, raw } from "../code/tree.ts";
import { roundUp } from "../plan/state.ts";
import { literal } from "./data.ts";

function mathObject(globals: Globals): Expr {
  return globals.choices.flag("spell out Math") ? raw`Math` : globals.name("driver Math");
}

function math(globals: Globals, name: string, ...operands: Expr[]): Expr {
  return call(member(mathObject(globals), name), operands);
}

/**
 * Whether pitches and sines are worked out by repeated squaring. That is faster than a call into `Math`, since V8 turns
 * `**2` into a product, and the repeated text compresses to almost nothing.
 */
function isBySquaring({ plan }: Globals): boolean {
  return plan.job.isUnrolled && !plan.isWide;
}

const DOUBLINGS = { exponent: 16, angle: 12 };
/** With fewer, partials would beat at other times than in the engines. */
const PITCH_DIGITS = 10;

function squared(x: Expr): Expr {
  return binary("**", x, number(2));
}

function repeated(count: number, step: (x: Expr) => Expr, start: Expr): Expr {
  return count ? repeated(count - 1, step, step(start)) : start;
}

/** `**` is the shortest, and several times slower, but in unrolled code most exponents are constants. */
function powerOfTwo(globals: Globals, exponent: Expr): Expr {
  const { isWide, job } = globals.plan;
  if (isWide !== job.isUnrolled) return binary("**", number(2), exponent);
  return math(globals, "exp", binary("*", exponent, member(mathObject(globals), "LN2")));
}

/** Each partial of an oscillator needs this in every frame. */
function ratioOfSemitones(globals: Globals, semitones: Expr): Expr {
  if (!isBySquaring(globals)) return powerOfTwo(globals, binary("*", semitones, number(1 / 12)));
  // Three terms of the series, for an exponent so small that they are enough.
  const small = exactly(
    "/",
    semitones,
    number(Number(((12 / Math.LN2) * 2 ** DOUBLINGS.exponent).toPrecision(PITCH_DIGITS))),
  );
  const series = binary("+", binary("/", squared(binary("+", small, number(1))), number(2)), number(0.5));
  return repeated(DOUBLINGS.exponent, squared, series);
}

function sine(globals: Globals, turns: Expr): Expr {
  if (!isBySquaring(globals)) return math(globals, "sin", binary("*", turns, number(2 * Math.PI)));
  // Twice the cosine of an angle, squared, less 2, is twice the cosine of twice the angle.
  const small = binary("*", binary("-", turns, number(0.25)), number((2 * Math.PI) / 2 ** DOUBLINGS.angle));
  const doubled = (x: Expr): Expr => binary("-", squared(x), number(2));
  return binary("/", repeated(DOUBLINGS.angle + 1, doubled, small), number(2));
}

const UNCHANGED: Native = { apply: (x) => x, write: (_, x) => x };

function mathFunction(name: "sin" | "cos" | "exp" | "tanh" | "log2"): Native {
  return { apply: Math[name], write: (globals, x) => math(globals, name, x) };
}

/** By the name of the helper. */
const NATIVES: Record<string, Native> = {
  sinTurns: { apply: sinTurns, write: sine },
  exp2: { apply: exp2, write: powerOfTwo },
  intervalsToRatio: {
    apply: intervalsToRatio,
    write: (globals, first, second) => ratioOfSemitones(globals, binary("+", first, second)),
  },
  ...SHARED_NATIVES,
  log2: { ...mathFunction("log2"), apply: log2 },
  power: { apply: power, write: (_, base, exponent) => binary("**", base, exponent) },
  // A `.unit`'s operations mean what they do in JavaScript.
  sine: mathFunction("sin"),
  cosine: mathFunction("cos"),
  naturalExp: mathFunction("exp"),
  hyperbolicTangent: mathFunction("tanh"),
  anyLog2: mathFunction("log2"),
  anyPower: { apply: Math.pow, write: (_, base, exponent) => binary("**", base, exponent) },
  remainder: { apply: remainder, write: (_, x, divisor) => exactly("%", x, divisor) },
  wrapForBits: UNCHANGED,
  asUnsigned: UNCHANGED,
  wrapIndex: {
    apply: wrapIndex,
    write(globals, index, length) {
      const wrapped = (x: Expr): Expr => exactly("%", x, length);
      // `|0` makes 0 of NaN.
      return binary("|", wrapped(binary("+", wrapped(math(globals, "floor", index)), length)), number(0));
    },
  },
};

/** A product of 32 bits and this many more is still exact in a double. */
const EXACT_FACTOR = 2 ** 21;

function writeOperation(
  globals: Globals,
  operator: Operator,
  operands: readonly Expr[],
  isInt?: boolean,
  helper?: KernelFunction,
): Expr {
  const [a, b] = operands;
  const toInt = (value: Expr): Expr => binary("|", value, number(0));
  const whole = (rounding: string, value: Expr): Expr =>
    truncatesSmall(helper) ? toInt(value) : math(globals, rounding, value);
  if (operator === "negate") return negative(a);
  if (operator === "toFloat") return a;
  if (operator === "toInt") return toInt(a);
  if (operator === "trunc") return whole("trunc", a);
  if (operator === "exponentOf") return whole("floor", math(globals, "log2", a));
  if (operator === "sqrt") return binary("**", a, number(0.5));
  if (operator === "powerOfTwo") return binary("**", number(2), a);
  const isExactProduct = isInt && b?.kind === "number" && Number.isInteger(b.value) && Math.abs(b.value) < EXACT_FACTOR;
  if (operator === "imul" && isExactProduct) return toInt(binary("*", a, b));
  if (/^\w/.test(operator)) return math(globals, operator, ...operands);
  return (helper?.isExact ? exactly : binary)(operator, a, b);
}

/** A bank that the player renders is in stereo, and wraps in place of having a guard. */
function readSample(globals: Globals, sound: "bank" | "samples", position: Expr): Expr {
  const { patches, soundLengths } = globals.plan;
  const sample = (at: Expr): Expr => index(globals.name(`machine.${sound}`), at);
  if (sound === "samples" || patches.length === 1) return sample(position);
  const left = binary("*", binary("%", position, number(soundLengths.bank)), number(2));
  return binary("/", binary("+", sample(left), sample(binary("+", left, number(1)))), number(2));
}

export const JAVASCRIPT: Dialect = {
  natives: NATIVES,
  operation: writeOperation,
  list: (_, items) => literal(items),
  sample: readSample,
  roundUp,
  // A list or an aggregate may lie in the run's state, whose place only the unrolled code knows.
  canPass: ({ job }, _, others) => !job.isUnrolled || !others,
  hasUniformCells: true,
};
