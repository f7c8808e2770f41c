import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { decodeStreams, isOwnUnit } from "../../src/vm/program/streams.ts";
import { between, decibels, peak, rms, split } from "../support/sound.ts";

test("Clockwork uses built-in units only to mix, has headroom and dies away", () => {
  const { program, warnings } = loadFile("programs/clockwork.iasm");
  const builtIn = decodeStreams(program).flatMap((code) => code.filter(({ unit }) => !isOwnUnit(unit)));
  expect(new Set(builtIn.map(({ unit }) => unit.name))).toEqual(new Set(["pan", "outaux", "in", "out"]));
  expect(warnings).toEqual([]);
  const audio = render(program);
  expect(peak(audio)).toBeLessThan(0.9);
  expect(decibels(rms(audio))).toBeGreaterThan(-24);
  expect(decibels(rms(between(split(audio).left, 41.5)))).toBeLessThan(-70);
});
