// It needs only Node, and is here for its length.
import { expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { playPacked, shareOff } from "../support/packed.ts";
import { peak, wrap } from "../support/sound.ts";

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

test.each([
  ["a steady tempo", ".bpm 174"],
  ["a tempo curve", ".automation \n bpm 0:90 4beats:200 \n .end"],
])("a packed LFO keeps to %s", (_, tempo) => {
  const { program } = assemble(`${tempo} \n .rows 32 \n .instrument hum
    oscillator lfo perbeat=0.75 \n oscillator lfo perbeat=16 type=trisaw color=64 transpose=+7st \n out.s \n .end
    .pattern held A4 \n .track hum held`);
  const expected = render(program);
  expect(peak(expected)).toBeGreaterThan(0.2);
  for (const unroll of [false, true]) expect(shareOff(playPacked(program, 0, { unroll }), expected)).toBe(0);
});
