import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { between, decibels, peak, RATE, rms, split } from "../support/sound.ts";

test("First Light lasts about a minute, has headroom and dies away", () => {
  const { program, warnings } = loadFile("programs/first-light.iasm");
  const audio = render(program);
  const { left } = split(audio);
  expect(warnings).toEqual([]);
  expect(left.length / RATE).toBeCloseTo(62.3, 1);
  expect(peak(audio)).toBeLessThan(1);
  expect(decibels(rms(audio))).toBeGreaterThan(-24);
  expect(decibels(rms(between(left, 62)))).toBeLessThan(-70);
});
