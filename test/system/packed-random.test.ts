// It needs only Node, and is here for its length.
import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { isCalm } from "../support/calm.ts";
import { playPacked, shareOff } from "../support/packed.ts";
import { randomProgram } from "../support/random-program.ts";

const bank = Float32Array.from({ length: 4000 }, (_, index) => Math.sin(index / 20));

test("packed players agree with the interpreter on random programs", () => {
  const seeds = Array.from({ length: 2 * units.length }, (_, seed) => seed);
  const differing = [];
  let compared = 0;
  for (const seed of seeds) {
    const program = randomProgram(seed);
    let hasFaulted = false;
    const expected = render(program, { samples: bank, onFault: () => (hasFaulted = true) });
    if (hasFaulted || !isCalm(program, expected, bank)) continue;
    compared++;
    for (const unroll of seed < units.length ? [false, true] : [false]) {
      const off = shareOff(playPacked(program, seed, { samples: bank, unroll }), expected, 0.01);
      if (off > 0.01) differing.push({ seed, unroll, off });
    }
  }
  expect(differing).toEqual([]);
  expect(compared).toBeGreaterThan(0.7 * seeds.length);
});
