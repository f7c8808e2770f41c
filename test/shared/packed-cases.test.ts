import { expect, test } from "vitest";
import { loadFile } from "../../src/node/index.ts";
import { packedUnweighed } from "../support/packed.ts";
import { audioCheck, sointuFiles } from "./material.ts";

const cases = sointuFiles("cases").flatMap(([name, stem]) => [false, true].map((unroll) => [name, unroll, stem]));

test.each(cases)("%s, packed (unrolled: %s)", async (name, unroll, stem) => {
  const audio = await packedUnweighed(loadFile(`${stem}.yml`).program, { timeline: name === "test_sync", unroll });
  expect(audioCheck.compareSamples(audio, audioCheck.readAudio(`${stem}.raw.gz`))).toMatchObject({ ok: true });
  if (name !== "test_sync") return;
  const expected = [...audioCheck.readAudio(`${stem}.syncs.raw.gz`)].map((value) => expect.closeTo(value, 4));
  expect([...audio.timeline.flatMap(({ syncs }) => syncs)]).toEqual(expected);
});
