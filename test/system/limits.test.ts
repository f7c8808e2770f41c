// Input past each limit, through the real command. The cap on memory ends one that does the work before it
// refuses. The cap on time only ends a hang: `npm run bench -- limits` checks that refusals are quick.
import { describe, expect, test } from "vitest";
import { LIMITS, pastLimit } from "../../src/vm/program/limits.ts";
import { EXCESSES, runCapped } from "../../tools/bench/excesses.ts";
import { workspace } from "../support/command.ts";

const CAPS = { cpuSeconds: 120, megabytes: 400 };

describe.each(Object.keys(LIMITS))("past the limit on %s", (limit) => {
  test.each(Object.keys(EXCESSES[limit]))("%s is refused within the caps", (name) => {
    const { folder, list } = workspace();
    const words = EXCESSES[limit][name](folder);
    const before = list();
    expect(runCapped(folder, ["render", ...words, "-o", "out.wav"], CAPS)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(
        // The assembler gives the range of an option.
        limit === "instrumentVoices" ? `from 1 to ${LIMITS[limit].max}` : pastLimit(limit, Infinity),
      ),
    });
    expect(list()).toEqual(before);
  });
});

test("the caps stop work that is within the limits but too much for them", () => {
  const { folder } = workspace({
    "slow.iasm": ".instrument a\nnoise\nout\n.end",
    "large.iasm": `.instrument a voices=255\nnoise\n${"delay times=65535\n".repeat(7)}out\n.end`,
  });
  const statusOf = (words, caps) => runCapped(folder, `render ${words} -o /dev/null`.split(" "), caps).status;
  expect(statusOf("slow.iasm --seconds 1000000", { ...CAPS, cpuSeconds: 1 })).not.toBe(0);
  expect(statusOf("large.iasm --seconds 0.01", { ...CAPS, megabytes: 2000 })).toBe(0);
  expect(statusOf("large.iasm --seconds 0.01", CAPS)).not.toBe(0);
});
