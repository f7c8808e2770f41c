import { test } from "vitest";
import { loadFile } from "../../src/node/index.ts";
import { playChecked } from "../support/native.ts";
import { expectCase } from "./allowances.ts";
import { sointuFiles } from "./material.ts";

test.each(sointuFiles("cases"))("the C of %s is clean and matches Sointu", (name, stem) => {
  const audio = playChecked(loadFile(`${stem}.yml`).program);
  expectCase(audio, name, stem);
});
