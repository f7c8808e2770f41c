// The unit library is a guest in a user's program: it takes no name away, and adds nothing that is not used.
import { expect, test } from "vitest";
import { survey } from "../../src/asm/survey.ts";
import { assemble, render, writeBytecode } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { unitsByName } from "../../src/units/registry.ts";
import { workspace } from "../support/command.ts";

const instrument = (body) => `\n .instrument i \n ${body} \n out \n .end \n`;
const firstSample = (program) => render(program, { seconds: 0.001 })[0];
const SUBTRACTION = instrument("constant value=5 \n constant value=2 \n sub");

test("units that are not used leave no trace, and the rest are stored once", () => {
  const [plain, included] = ["", '.include "units"'].map((line) => assemble(line + instrument("noise")).program);
  expect(writeBytecode(included)).toEqual(writeBytecode(plain));
  expect(assemble(`.include "units" ${SUBTRACTION}`).program.units.map(({ name }) => name)).toEqual([
    "constant",
    "sub",
  ]);
});

test.each([
  [".macro sub \n mulp \n .end", 10],
  [".unit SUB a b -> y \n y = a + b \n .end", 7],
  [".const top=9 below=9 value=9", 3],
])("a user's %j holds, before the include or after it", (own, result) => {
  for (const start of [`${own} \n .include "units"`, `.include "units" \n ${own}`])
    expect(firstSample(assemble(start + SUBTRACTION).program)).toBe(result);
});

test("a user's function does not change the library's units", () => {
  const text = `.include "units" ${instrument("phasor frequency=5kHz")}`;
  const [plain, beside] = [text, `.function fraction x -> y \n y = 0 \n .end \n ${text}`].map(
    (each) => assemble(each).program,
  );
  expect(writeBytecode(beside)).toEqual(writeBytecode(plain));
});

test("a user's file called units comes first, and can include the library; a folder does not count", () => {
  const piece = `.include "units" ${SUBTRACTION}`;
  const own = '.include "units" \n .macro sub \n addp \n .end';
  const play = (files) => firstSample(loadFile(workspace({ "a.iasm": piece, ...files }).path("a.iasm")).program);
  expect([{}, { "units.iasm": own }, { "units/drums.iasm": "" }].map(play)).toEqual([3, 7, 3]);
});

test("no name of the library hides a built-in unit, or is hidden by a macro of the library", () => {
  const { units, macros } = survey('.include "units" \n .include "general-midi"');
  expect([...unitsByName].filter(([name, unit]) => units.get(name) !== unit)).toEqual([]);
  expect([...units.keys()].filter((name) => !unitsByName.has(name) && macros.has(name))).toEqual([]);
});

test("using one without the include says what to add", () => {
  expect(() => assemble(SUBTRACTION)).toThrow('add `.include "units"`');
});
