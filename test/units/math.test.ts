import fc from "fast-check";
import { expect, test } from "vitest";
import { clamp, exp2, log2, sinTurns } from "../../src/units/kit/math.ts";

const holds = (range, check) =>
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 1e9 }), (n) => check(range[0] + (n / 1e9) * (range[1] - range[0]))),
    { seed: 1, numRuns: 3000 },
  );

test("sinTurns is within 1e-8 of the sine", () => {
  holds([-40, 40], (turns) => Math.abs(sinTurns(turns) - Math.sin(2 * Math.PI * turns)) < 1e-8);
});

test("exp2 is within 5e-11, and exact at whole exponents", () => {
  holds([-60, 60], (x) => Math.abs(exp2(x) / 2 ** x - 1) < 5e-11);
  for (let x = -40; x <= 40; x++) expect(exp2(x)).toBe(2 ** x);
});

test("exp2 is finite for any exponent", () => {
  expect([1e300, -1e300, Number.NaN].map(exp2).every(Number.isFinite)).toBe(true);
});

test("log2 is within 2e-9", () => {
  holds([-100, 100], (x) => Math.abs(log2(2 ** x) - x) < 2e-9);
});

test("clamp turns NaN into its lower bound", () => {
  expect([-3, 0.5, 3, Number.NaN].map((x) => clamp(x, 0, 1))).toEqual([0, 0.5, 1, 0]);
});
