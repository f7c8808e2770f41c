import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/command.ts";
import { audioCheck, sointuFiles } from "./material.ts";

const songs = sointuFiles("songs");

test("all the songs are there", () => {
  expect(songs).toHaveLength(11);
});

test.each(songs)("%s matches Sointu's render after import, asm, disasm and asm", (_, stem) => {
  const { run, read, write, path } = workspace();
  run("asm", `${stem}.yml`, "-o", "direct.ibc");
  run("import", `${stem}.yml`, "-o", "song.iasm");
  run("asm", "song.iasm", "-o", "first.ibc");
  write("again.iasm", run("disasm", "first.ibc").stdout);
  run("asm", "again.iasm", "-o", "second.ibc");
  // All three are one program, so one render stands for them all.
  expect(read("first.ibc")).toEqual(read("direct.ibc"));
  expect(read("second.ibc")).toEqual(read("first.ibc"));
  run("render", "second.ibc", "-o", "song.wav");
  const expected = JSON.parse(readFileSync(`${stem}.levels.json`, "utf8"));
  expect(audioCheck.compareSpectrum(audioCheck.readAudio(path("song.wav")), expected)).toMatchObject({ ok: true });
});
