import { expect, test } from "vitest";
import { decibels, IMPULSE, play, RATE, responseAt } from "../support/sound.ts";

test.each([20, -10])("a bell of %d dB has that gain at its centre, and none at the ends", (gain) => {
  const { left } = play(`${IMPULSE} \n belleq frequency=32 bandwidth=32 gain=${gain}dB \n out`);
  const centre = ((32 / 128) ** 2 * RATE) / Math.PI;
  expect(decibels(responseAt(left, centre))).toBeCloseTo(gain, 2);
  expect(decibels(responseAt(left, 0))).toBeCloseTo(0, 2);
  expect(decibels(responseAt(left, RATE / 2))).toBeCloseTo(0, 2);
});
