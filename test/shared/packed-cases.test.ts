import { expect, test } from "vitest";
import { loadFile } from "../../src/node/index.ts";
import { packed } from "../support/packed.ts";
import { audioCheck, sointuFiles } from "./material.ts";

test.each(sointuFiles("cases"))("%s, packed", async (name, stem) => {
  const audio = await packed(loadFile(`${stem}.yml`).program, { timeline: name === "test_sync" });
  expect(audioCheck.compareSamples(audio, audioCheck.readAudio(`${stem}.raw.gz`))).toMatchObject({ ok: true });
  if (name !== "test_sync") return;
  const expected = [...audioCheck.readAudio(`${stem}.syncs.raw.gz`)].map((value) => expect.closeTo(value, 4));
  expect([...audio.timeline.flatMap(({ syncs }) => syncs)]).toEqual(expected);
});
