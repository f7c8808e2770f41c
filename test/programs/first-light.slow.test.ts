import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { between, decibels, peak, RATE, rms, split } from "../support/sound.ts";

test("First Light lasts about a minute, has headroom and dies away", () => {
  const { program, warnings } = loadFile("programs/first-light.iasm");
  const audio = render(program);
  const { left } = split(audio);
  expect(warnings).toEqual([]);
  // 23 bars at 104, one that slows to 88, and three more.
  expect(left.length / RATE).toBeCloseTo(240 * (23 / 104 + Math.log(104 / 88) / (104 - 88) + 3 / 88), 3);
  expect(peak(audio)).toBeLessThan(1);
  expect(decibels(rms(audio))).toBeGreaterThan(-24);
  expect(decibels(rms(between(left, 63.4)))).toBeLessThan(-70);
});
