import { expect, test } from "vitest";
import { loadFile } from "../../src/node/index.ts";
import { playChecked } from "../support/native.ts";
import { audioCheck, sointuFiles } from "./material.ts";

test.each(sointuFiles("cases"))("the C of %s is clean and matches Sointu", (_, stem) => {
  const audio = playChecked(loadFile(`${stem}.yml`).program);
  expect(audioCheck.compareSamples(audio, audioCheck.readAudio(`${stem}.raw.gz`))).toMatchObject({ ok: true });
});
