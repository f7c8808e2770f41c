// Holds an engine to the interpreter on units that a program brings.
import { expect } from "vitest";
import { render } from "../../src/index.ts";
import { benchOf } from "./random-unit.ts";
import { peak } from "./sound.ts";

/** A packed player's constants have seven digits, and some dozens of units are summed. */
export const PACKED_TOLERANCE = 5e-5;

/** The interpreter is slow, and every other engine is compared with the same render. */
const references = new Map();

function referenceOf(units, seed) {
  const key = [seed, ...units.map(({ source }) => source)].join();
  if (!references.has(key)) {
    const program = benchOf(units, seed);
    const expected = render(program, { engine: "interpreter", onFault: () => expect.unreachable("a voice ran away") });
    expect(peak(expected)).toBeGreaterThan(0);
    references.set(key, { program, expected });
  }
  return references.get(key);
}

function faultOf(units, seed, play, tolerance) {
  const { program, expected } = referenceOf(units, seed);
  try {
    const actual = play(program);
    if (actual.length !== expected.length) return `${actual.length} samples, not ${expected.length}`;
    const at = expected.findIndex((sample, index) => !(Math.abs(sample - actual[index]) <= tolerance));
    return at < 0 ? undefined : `sample ${at} is ${actual[at]}, not ${expected[at]}`;
  } catch (error) {
    return error.stack;
  }
}

/** Plays all the units in one program. If that differs, it shows the source of each unit that also differs alone. */
export function expectAgreement(units, seed, play, tolerance = 0) {
  const fault = faultOf(units, seed, play, tolerance);
  if (!fault) return;
  const culprits = units.flatMap((unit) => {
    const alone = faultOf([unit], seed, play, tolerance);
    return alone ? `${unit.name} alone: ${alone}\n${unit.source}` : [];
  });
  expect.fail([fault, ...culprits].join("\n\n"));
}
