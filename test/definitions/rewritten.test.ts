// A `.unit` can do a built-in unit's job, with as little code. `npm run bench -- own-units` times them.
import { expect, test } from "vitest";
import { walk } from "../../src/compile/ir/ir.ts";
import { buildModule } from "../../src/compile/module.ts";
import { assemble, render, verify } from "../../src/index.ts";
import { FILTER_PIECES, REWRITTEN_FILTERS } from "../../tools/bench/rewritten-filters.ts";
import { largestError } from "../support/design-units.ts";
import { rms } from "../support/sound.ts";

function statementsOf(program) {
  const statements = [];
  for (const { body } of buildModule(verify(program), {}).routines) walk(body, (each) => statements.push(each));
  return statements;
}

test.each(Object.entries(FILTER_PIECES))("%s sounds as the built-in one, and compiles to no more code", (_, piece) => {
  const [builtIn, own] = [piece, REWRITTEN_FILTERS + piece].map((text) => assemble(text).program);
  expect([builtIn.units?.length, own.units?.length]).toEqual([undefined, 1]);
  const [expected, heard] = [builtIn, own].map((program) => render(program, { seconds: 0.4 }));
  expect(rms(expected)).toBeGreaterThan(0.02);
  expect(largestError(heard, expected)).toBeLessThan(1e-6);
  expect(statementsOf(own).length).toBeLessThan(1.05 * statementsOf(builtIn).length);
});

test("an index that is made of the frame and of counters stays in integers", () => {
  const { program } = assemble(`.unit taps -> y \n .state line[64] \n y = 0 \n line[frame] = 1
    for i in 0..20 \n y += line[frame - 3 * i] + line[2 * i + 1] \n end \n .end \n .instrument i \n taps \n out \n .end`);
  const operators = statementsOf(program).map(({ operator }) => operator);
  expect(operators).toContain("&");
  expect(operators).not.toContain("toInt");
});
