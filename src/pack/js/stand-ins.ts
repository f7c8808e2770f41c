// Everything for which a packed player has a second, shorter version. test/pack/stand-ins.test.ts holds each to the first.
//
//   the second version                    stands in for
//   NATIVES, below                        the helpers that it names, in units/kit/math.ts, units/routines and units/cocoon
//   writeOperation, below                 `trunc`, `exponentOf` and `imul`, where their operands are known to be small
//   isRunawayCheck, below                 the check in units/stack/buses.ts, which here always passes
//   driver.ts: sequencer, trackLoop       the sequencer in vm/machine/routines
//   driver.ts: controlSetting             `Player.setControl`
//   driver.ts: write, initialValues       `endFrame`, and the start of the machine
//   driver.ts: timelineEntry              `Player.status` and its sync values
//   voice-loops.ts; player.ts: readers    the interpreter's walk through the streams, and its ports
//   units/surroundings.ts: soundList      the mono bank with a guard that vm/player/prepare.ts makes
//   plan/plan.ts: fixedVoiceFields        a voice's `peak`, `fader`, `bend` and `strikes`
//   plan/state.ts: intContent             wrapping at 32 bits, which flags and counters go without

import { lifted } from "../../kernel/lifted.generated.ts";
import type { Operator } from "../../kernel/operators.ts";
import type { KernelFunction } from "../../kernel/syntax.ts";
import { RUNAWAY } from "../../units/kit/machine.ts";
import { exp2, intervalsToRatio, log2, power, sinTurns } from "../../units/kit/math.ts";
import { remainder, wrapIndex } from "../../units/routines/formulas.ts";
import type { Globals } from "./globals.ts";
import { binary, exactly, negative } from "./syntax/algebra.ts";
import { call, type Js, member, number } from "./syntax/tree.ts";

function math(globals: Globals, name: string, ...operands: Js[]): Js {
  return call(member(globals.name("driver Math"), name), operands);
}

/**
 * Whether powers and sines are worked out by repeated squaring. That is faster than a call into `Math`, since V8 turns
 * `**2` into a product, and the repeated text compresses to almost nothing.
 */
function isBySquaring({ plan }: Globals): boolean {
  return plan.job.isUnrolled && !plan.isWide;
}

const DOUBLINGS = { exponent: 16, angle: 12 };

function squared(x: Js): Js {
  return binary("**", x, number(2));
}

function repeated(count: number, step: (x: Js) => Js, start: Js): Js {
  return count ? repeated(count - 1, step, step(start)) : start;
}

/** `**` is shorter and several times slower. Sointu's units take a power each frame in every voice, and cannot afford it. */
function powerOfTwo(globals: Globals, exponent: Js): Js {
  if (globals.plan.isWide && !globals.plan.job.isUnrolled) return binary("**", number(2), exponent);
  const natural = binary("*", exponent, member(globals.name("driver Math"), "LN2"));
  if (!isBySquaring(globals)) return math(globals, "exp", natural);
  // Three terms of the series, for an exponent so small that they are enough.
  const small = binary("/", natural, number(2 ** DOUBLINGS.exponent));
  const series = binary("+", binary("/", squared(binary("+", small, number(1))), number(2)), number(0.5));
  return repeated(DOUBLINGS.exponent, squared, series);
}

function sine(globals: Globals, turns: Js): Js {
  if (!isBySquaring(globals)) return math(globals, "sin", binary("*", turns, number(2 * Math.PI)));
  // Twice the cosine of an angle, squared, less 2, is twice the cosine of twice the angle.
  const small = binary("*", binary("-", turns, number(0.25)), number((2 * Math.PI) / 2 ** DOUBLINGS.angle));
  const doubled = (x: Js): Js => binary("-", squared(x), number(2));
  return binary("/", repeated(DOUBLINGS.angle + 1, doubled, small), number(2));
}

interface Native {
  apply(...operands: number[]): number;
  write(globals: Globals, ...operands: Js[]): Js;
}

const UNCHANGED: Native = { apply: (x) => x, write: (_, x) => x };

function mathFunction(name: "sin" | "cos" | "exp" | "tanh" | "log2"): Native {
  return { apply: Math[name], write: (globals, x) => math(globals, name, x) };
}

/** By the name of the helper. */
export const NATIVES: Record<string, Native> = {
  sinTurns: { apply: sinTurns, write: sine },
  exp2: { apply: exp2, write: powerOfTwo },
  intervalsToRatio: {
    apply: intervalsToRatio,
    write: (globals, first, second) => powerOfTwo(globals, binary("*", binary("+", first, second), number(1 / 12))),
  },
  // Going through every column is shorter than finding the ones that are not 0.
  modulatorSpacing: { apply: () => 1, write: () => number(1) },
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
      const wrapped = (x: Js): Js => exactly("%", x, length);
      return wrapped(binary("+", wrapped(math(globals, "floor", index)), length));
    },
  },
};

/** A product of 32 bits and this many more is still exact in a double. */
const EXACT_FACTOR = 2 ** 21;

/** The helpers that only truncate positions in a wave or a list, which stay below 2^31, where `|0` is the same. */
const SMALL_TRUNCATIONS = ["wrap", "sampledWave", "curveAt"].map((name) => lifted.functions[name]);

/** `isInt` says whether the first operand is a 32-bit integer, and `helper` is the function that the operation is in. */
export function writeOperation(
  globals: Globals,
  operator: Operator,
  operands: readonly Js[],
  isInt?: boolean,
  helper?: KernelFunction,
): Js {
  const [a, b] = operands;
  const toInt = (value: Js): Js => binary("|", value, number(0));
  const whole = (rounding: string, value: Js): Js =>
    helper && SMALL_TRUNCATIONS.includes(helper) ? toInt(value) : math(globals, rounding, value);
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

/** A packed player has no host to reset a voice, so it takes every signal to be below `RUNAWAY`. */
export function isRunawayCheck(operator: Operator, bound: Js): boolean {
  return ["<", "<=", ">"].includes(operator) && bound.kind === "number" && bound.value >= RUNAWAY;
}
