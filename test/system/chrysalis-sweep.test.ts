// Too slow for `npm test`.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { decibels, peak, RATE, rms } from "../support/sound.ts";

// Without its limiter, every sample past the ceiling is one on which the limiter would work.
const unlimited = assemble(readFileSync("programs/chrysalis.iasm", "utf8").replace("limiter.s", "")).program;

test.each([0, 1, 4294967295])(
  "swept over five minutes with seed %d, it is never quiet and never needs its limiter",
  (seed) => {
    const audio = render(unlimited, { sweep: "tension", seconds: 300, seed });
    expect(decibels(peak(audio))).toBeLessThan(-1);
    for (let start = 0; start < audio.length; start += 20 * RATE) {
      expect(decibels(rms(audio.subarray(start, start + 20 * RATE)))).toBeGreaterThan(-40);
    }
  },
);
