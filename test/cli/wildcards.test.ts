// The command is started with no shell, so its arguments reach it as they do on Windows.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/command.ts";

const SONG = ".instrument a\nnoise\nout\n.end\n";
const FILES = { "a [1].iasm": SONG, "B.IASM": SONG, ".hidden.iasm": "?", "parts/c.iasm": SONG, "notes.txt": "?" };

test("wildcards name several files, in any case and in folders", () => {
  const { run, path } = workspace(FILES);
  expect(run("render", "*.iasm", "p*/?.iasm", "-o", "out", "--seconds=0.01").status).toBe(0);
  expect(readdirSync(path("out")).sort()).toEqual(["B.wav", "a [1].wav", "c.wav"]);
});

test.each([
  ["a [1]*", 0, /^/],
  ["*.iasm", 2, /It matches 2 files, and must name one/],
  ["*.ibc", 1, /\*\.ibc/],
])("where one file is wanted, %s ends with status %d", (pattern, status, message) => {
  expect(workspace(FILES).run("check", pattern)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});
