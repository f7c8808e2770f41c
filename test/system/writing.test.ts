// Every command that writes, against a full disk, a missing folder, Ctrl-C and its own inputs.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { encodeWav } from "../../src/index.ts";
import { BIN, workspace } from "../support/command.ts";

const SONG = ".rows 2\n.instrument hiss\nnoise\npan\nout.s\n.end\n";
const RECORDING = encodeWav(new Float32Array(8000).map((_, index) => Math.sin(index / 30)));
const INPUTS = { "in.iasm": SONG, "in.wav": RECORDING };
/** The words of each command, which end in its output. */
const COMMANDS = [
  "render in.iasm -o out.wav",
  "asm in.iasm -o out.ibc",
  "import in.iasm -o out.iasm",
  "pack in.iasm --effort 0 -o out.js",
  "export in.iasm -o out.c",
  "vocode in.wav -o out.mid",
];

function contentsOf(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  return Object.fromEntries(
    entries.map((entry) => {
      const path = `${entry.parentPath}/${entry.name}`;
      return [path, entry.isFile() && readFileSync(path, "latin1")];
    }),
  );
}

/** No file can grow past a few bytes: as on a full disk, one write is cut short and the next fails. */
function runOnFullDisk(folder, words, redirection = "") {
  const command = ["prlimit", "--fsize=10", process.execPath, BIN, ...words];
  return spawnSync("sh", ["-c", `exec "$@" ${redirection}`, "sh", ...command], { cwd: folder, encoding: "utf8" });
}

function expectRefusal(folder, run, cause) {
  const before = contentsOf(folder);
  expect(run()).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
  expect(contentsOf(folder)).toEqual(before);
}

/** The input is a named pipe, so the signal comes while the command is busy, and before it can have finished. */
async function interrupt({ folder, path }, words, input, content = INPUTS[input]) {
  execFileSync("mkfifo", [path(input)]);
  const before = contentsOf(folder);
  const child = spawn(process.execPath, [BIN, ...words], { cwd: folder, stdio: "ignore" });
  onTestFinished(() => child.kill("SIGKILL"));
  const exit = once(child, "exit");
  const pipe = await open(path(input), "w");
  child.kill("SIGINT");
  await pipe.writeFile(content);
  await pipe.close();
  expect((await exit)[0]).toBe(130);
  expect(contentsOf(folder)).toEqual(before);
}

describe.each(COMMANDS)("%s", (command) => {
  const words = command.split(" ");
  const [input, output] = [words[1], words.at(-1)];
  const writingTo = (path) => [...words.slice(0, -1), path];

  test("keeps the old output on a full disk", () => {
    const { folder } = workspace({ ...INPUTS, [output]: "precious" });
    expectRefusal(folder, () => runOnFullDisk(folder, words), /^out\.\w+: error: cannot write it: file too large/m);
  });

  test("keeps the old output at Ctrl-C", () => interrupt(workspace({ [output]: "precious" }), words, input));

  test("names a missing folder", () => {
    const { folder, run } = workspace(INPUTS);
    expectRefusal(folder, () => run(...writingTo(`missing/${output}`)), /its folder does not exist/);
  });

  test("does not replace its input", () => {
    const { folder, run } = workspace(INPUTS);
    execFileSync("ln", ["-s", input, output], { cwd: folder });
    expectRefusal(folder, () => run(...words), /would replace an input/);
  });
});

test("fmt keeps its file on a full disk", () => {
  const { folder } = workspace(INPUTS);
  expectRefusal(folder, () => runOnFullDisk(folder, ["fmt", "in.iasm"]), /file too large/);
});

test("fmt keeps a file whose code page it would have to guess", () => {
  const { folder, run } = workspace({ "in.iasm": Buffer.from(`; \xc7\xe2\xf3\xea\n${SONG}`, "latin1") });
  expectRefusal(folder, () => run("fmt", "in.iasm"), /not valid UTF-8.*could garble it/s);
});

test("fmt keeps its file at Ctrl-C", () =>
  interrupt(workspace({ "next.iasm": SONG }), ["fmt", "in.iasm", "next.iasm"], "in.iasm", "; laid out already\n"));

test("a render that fails keeps all of its old outputs, and takes its new folders away", () => {
  const { folder } = workspace({ ...INPUTS, "out.wav": "precious", "out.png": "precious" });
  const words = "render in.iasm -o out.wav --picture out.png --stems new/stems".split(" ");
  expectRefusal(folder, () => runOnFullDisk(folder, words), /file too large/);
});

test("standard output on a full disk is an error", () => {
  const { folder } = workspace(INPUTS);
  expect(runOnFullDisk(folder, ["disasm", "in.iasm"], "> out.iasm")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^standard output: error: cannot write it/),
  });
});

test.each([
  "asm song.iasm -o part.iasm",
  "asm song.iasm -o hiss.wav",
  "render song.iasm -o out.wav --stems .",
  "render hiss.iasm song.iasm -o .",
  "render part.iasm --bank hiss.wav -o hiss.wav",
  "import part.iasm --midi tune.mid -o tune.mid",
])("%s replaces nothing that the piece is made of", (command) => {
  const { folder, run } = workspace({
    "song.iasm": '.include "part"\n.bank "hiss.wav"',
    "part.iasm": ".rows 2\n.instrument hiss\nenvelope\nout\n.end",
    "hiss.iasm": SONG,
    "hiss.wav": RECORDING,
    "tune.mid": Buffer.from("MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x04\0\x90\x3c\x64", "latin1"),
  });
  expectRefusal(folder, () => run(...command.split(" ")), /would replace an input/);
});
