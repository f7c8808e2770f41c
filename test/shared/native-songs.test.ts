import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadFile } from "../../src/node/index.ts";
import { playChecked } from "../support/native.ts";
import { audioCheck, sointuFiles } from "./material.ts";

test.each(sointuFiles("songs"))("the C of %s is clean and matches Sointu", (_, stem) => {
  const audio = playChecked(loadFile(`${stem}.yml`).program, { sanitizedSeconds: 0.5 });
  const expected = JSON.parse(readFileSync(`${stem}.levels.json`, "utf8"));
  expect(audioCheck.compareSpectrum(audio, expected)).toMatchObject({ ok: true });
});
