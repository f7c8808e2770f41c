import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { checkEnding } from "../../src/node/endings.ts";
import { workspace } from "../support/command.ts";
import { wrap } from "../support/sound.ts";

test.each([
  ["render a.iasm -o x.flac", "x.flac: error: this can be written only as a WAV file, not as .flac"],
  ["render a.iasm -o x.wav --picture x.jpg", "x.jpg: error: this can be written only as a PNG picture"],
  ["vocode in.wav -o x.MP3", "x.MP3: error: this can be written only as a MIDI file"],
])("`%s` is refused, and writes nothing", (line, message) => {
  const { run, path } = workspace({ "a.iasm": wrap("noise \n out") });
  const { status, stderr } = run(...line.split(" "));
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect([message.split(":")[0], "x.wav"].filter((name) => existsSync(path(name)))).toEqual([]);
});

test("only an ending that promises another format is refused", () => {
  for (const name of ["a.WAV", "-", "take.2", "mp3", "a.mp3/b", "a.ogg.wav"]) checkEnding(name, "wav");
  for (const name of ["a.mp3", "a.ogg", "a.aiff", "a.raw", "a.mid"]) expect(() => checkEnding(name, "wav")).toThrow();
});
