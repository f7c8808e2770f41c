import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readBytecode } from "../../src/index.ts";
import { readCases } from "../../src/node/conformance/cases.ts";
import { unitsByName } from "../../src/units/registry.ts";
import { OPERATION_NAMES } from "../../src/vm/definitions/operations.ts";
import { STACK_OPCODE } from "../../src/vm/definitions/stack-code.ts";
import { SUITE } from "../../tools/conformance/files.ts";
import { uncovered, usesIn } from "../support/conformance.ts";

test("every unit, stereo form, port and setting has a case that names the unit", () => {
  expect(uncovered(usesIn())).toEqual([]);
});

test("every opcode that a unit's body can have is in a case that sounds", () => {
  const programs = readCases(SUITE)
    .filter(({ name }) => name.startsWith("machine/own-"))
    .map(({ stem }) => readBytecode(readFileSync(`${stem}.ibc`)));
  const used = new Set(programs.flatMap(({ units }) => units.flatMap(({ code }) => [...code.opcodes])));
  const opcodes = [
    ...Object.entries(STACK_OPCODE),
    ...OPERATION_NAMES.map((name, place) => [name, STACK_OPCODE.firstOperation + place]),
  ];
  expect(opcodes.filter(([, opcode]) => !used.has(opcode))).toEqual([]);
});

test("a lost case, a new port and a new setting are all missed", () => {
  const uses = usesIn(readCases(SUITE).filter(({ name }) => name === "units/gain"));
  const [gain, onepole] = ["gain", "onepole"].map((name) => unitsByName.get(name));
  const grown = { ...gain, portNames: [...gain.portNames, "tilt"], settings: { highpass: onepole.settings.highpass } };
  expect(uncovered(uses, [grown, unitsByName.get("clip")])).toEqual([
    "gain port tilt",
    "gain setting highpass=0",
    "gain setting highpass=1",
    "clip",
    "clip.s",
  ]);
});
