// It needs only Node, and is here for its length.
import { expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { playPacked, shareOff } from "../support/packed.ts";
import { wrap } from "../support/sound.ts";

const bank = Float32Array.from({ length: 4000 }, (_, index) => Math.sin(index / 20));

test.each(units.map((unit, seed) => [unit.name, unit, seed]))(
  "the packed example of %s sounds as the interpreter plays it",
  (_, unit, seed) => {
    const { program } = assemble(wrap(unit.example, "A4 C5 -").replace(".rows 100000", ""));
    const expected = render(program, { engine: "interpreter", bank });
    for (const unroll of [false, true]) {
      const actual = playPacked(program, seed, { bank, unroll });
      expect(actual).toHaveLength(expected.length);
      expect(shareOff(actual, expected)).toBeLessThan(0.002);
    }
  },
);
