import { expect, test } from "vitest";
import { readCases } from "../../src/node/conformance/cases.ts";
import { unitsByName } from "../../src/units/registry.ts";
import { SUITE } from "../../tools/conformance/files.ts";
import { uncovered, usesIn } from "../support/conformance.ts";

test("every unit, stereo form, port and setting has a case that names the unit", () => {
  expect(uncovered(usesIn())).toEqual([]);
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
