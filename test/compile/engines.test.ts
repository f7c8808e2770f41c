import { expect, test } from "vitest";
import wabt from "wabt";
import { walk } from "../../src/compile/ir/ir.ts";
import { InstrumentMemo } from "../../src/compile/memo.ts";
import { buildModule } from "../../src/compile/module.ts";
import { QUICK_PASSES } from "../../src/compile/passes/selection.ts";
import { printModule } from "../../src/compile/targets/wasm/binary.ts";
import { compileWasm } from "../../src/compile/targets/wasm/engine.ts";
import { assemble, render } from "../../src/index.ts";
import { units } from "../../src/units/registry.ts";
import { engineOfModule } from "../../src/vm/machine/engine.ts";
import { loadedOf } from "../support/loaded.ts";
import { randomProgram } from "../support/random-program.ts";
import { firstDifference, peak } from "../support/sound.ts";

test("the partials of an oscillator share the power of two for their note, unless nothing is reused", () => {
  const loaded = loadedOf(assemble(".instrument a \n oscillator.s unison=3 detune=70 \n out.s \n .end").program);
  const powers = [true, false].map((commonSubexpressions) => {
    let count = 0;
    walk(
      buildModule(loaded, { passes: { ...QUICK_PASSES, commonSubexpressions } }).routines[0].body,
      ({ operator }) => {
        if (operator === "powerOfTwo") count++;
      },
    );
    return count;
  });
  expect(powers).toEqual([1, 8]);
});

test("after an edit, only the changed instrument is built again, and the sound is that of a fresh build", () => {
  const memo = new InstrumentMemo();
  const build = (first, second) => {
    const text = `.instrument a \n ${first} \n out.s \n .end \n .instrument b \n ${second} \n out.s \n .end`;
    const { program } = assemble(text);
    const [defined, edited] = [{ engine: "interpreter" }, { createEngine }].map((how) =>
      render(program, { ...how, seconds: 0.02 }),
    );
    expect(peak(edited)).toBeGreaterThan(0.01);
    expect(firstDifference(edited, defined), text).toBe(-1);
    return built.splice(0)[0];
  };
  const built = [];
  const createEngine = (loaded) => {
    const module = buildModule(loaded, { memo });
    built.push(module.routines);
    return engineOfModule(new WebAssembly.Module(printModule(module)));
  };
  const [tone, echo] = ["tone: oscillator.s unison=2", "analog.s \n delay.s"];
  const edits = [
    [tone, `${echo} times=50,60`, [false, false]],
    [`${tone} detune=70 shape=90`, `${echo} times=50,60`, [false, true]],
    [`${tone} detune=70 shape=90`, `${echo} times=51,60`, [true, false]],
    [`${tone} detune=70 shape=90`, `${echo} times=500,60`, [false, false]],
    [tone, `${echo} \n send a.tone.phase`, [false, false]],
    [tone, `${echo} \n send a.tone.color`, [false, false]],
  ];
  let before = [];
  for (const [first, second, kept] of edits) {
    const routines = build(first, second);
    expect([0, 1].map((index) => routines[index] === before[index])).toEqual(kept);
    before = routines;
  }
});

test("wabt finds the modules valid; they import nothing, and can be warmed up on blank memory", async () => {
  const { readWasm } = await wabt();
  for (let seed = 0; seed < units.length; seed++) {
    const binary = compileWasm(loadedOf(randomProgram(seed)));
    readWasm(binary, { check: true }).validate();
    const module = new WebAssembly.Module(binary);
    expect(WebAssembly.Module.imports(module)).toEqual([]);
    expect(() => engineOfModule(module).run(1)).not.toThrow();
  }
});
