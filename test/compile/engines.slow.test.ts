import { expect, test } from "vitest";
import { localsSet } from "../../src/compile/ir/ir.ts";
import { buildModule } from "../../src/compile/module.ts";
import { assemble, render } from "../../src/index.ts";
import { loadedOf } from "../support/loaded.ts";
import { firstDifference, peak } from "../support/sound.ts";

test("an instrument with more values than WebAssembly has locals still compiles", () => {
  const body = "operators.s a_algorithm=brass b_algorithm=bell morph=50% \n out.s gain=8 \n".repeat(110);
  const { program } = assemble(`.instrument big \n ${body} .end`);
  expect(localsSet(buildModule(loadedOf(program)).routines[0].body).size).toBeGreaterThan(50_000);
  const [fast, defined] = ["wasm", "interpreter"].map((engine) => render(program, { engine, seconds: 0.005 }));
  expect(peak(fast)).toBeGreaterThan(0.1);
  expect(firstDifference(fast, defined)).toBe(-1);
});
