import { test } from "vitest";
import { largestStored } from "../../src/units/kit/operands.ts";
import { units } from "../../src/units/registry.ts";
import { defaultInstruction } from "../../src/vm/program/instruction.ts";
import { plain, programOf } from "../support/random-program.ts";
import { expectRoundTrip } from "../support/round-trip.ts";

test("every byte of an operand, and a spread of a wide one's values, has a spelling that assembles to it", () => {
  for (const unit of units.filter(({ operands, settings }) => Object.keys(operands).length && !settings.target)) {
    const base = defaultInstruction(unit, 1);
    const { needs, growth } = unit.shape.wire(1, base.settings);
    const stored = (operand, index) =>
      Math.min(operand.wide && index > 8 ? 131 * index : index, largestStored(operand));
    const code = Array.from({ length: 255 }, (_, index) => [
      ...Array(needs).fill(plain("loadnote")),
      {
        ...base,
        operands: Object.fromEntries(
          Object.entries(unit.operands).map(([name, operand]) => [name, stored(operand, index)]),
        ),
      },
      ...Array(needs + growth).fill(plain("pop")),
    ]);
    expectRoundTrip(programOf(code));
  }
});
