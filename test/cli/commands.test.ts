import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { assemble, decodeWav, encodeWav, render } from "../../src/index.ts";
import { BIN, workspace } from "../support/command.ts";
import { peak } from "../support/sound.ts";

const SONG =
  ".bpm 150\n.instrument lead\nenvelope\nsync\noscillator\nmulp\npan\nout.s\n.end\n.pattern p A4 . . . . -\n.track lead p\n";
const wavOf = (text, options = {}) => Buffer.from(encodeWav(render(assemble(text).program, options), options));

test("render writes the song at its exact length, and reports on it", () => {
  const { run, read } = workspace({ "my sóng.iasm": SONG });
  const { status, stdout, stderr } = run(
    "render",
    "my sóng.iasm",
    "-o",
    "out.wav",
    "--sync",
    "sync.raw",
    "--picture",
    "out.png",
  );
  expect([status, stdout]).toEqual([0, ""]);
  expect(stderr).toMatch(
    /out.wav: length 0.60 s, peak -\d\.\d dBFS, loudness -\d+\.\d LUFS, speed [\d.]+× real time\n$/,
  );
  expect(read("out.wav").equals(wavOf(SONG))).toBe(true);
  expect(read("sync.raw").length).toBe(4 * Math.ceil((0.6 * 44100) / 256));
  expect(PNG.sync.read(read("out.png")).width).toBeGreaterThan(1000);
});

test("render takes an engine, a length and 16 bits, and can stream", () => {
  const { bytes } = workspace({ "a.iasm": SONG }).run(
    "render",
    "a.iasm",
    "-o",
    "-",
    "--engine",
    "interpreter",
    "--seconds",
    "0.8",
    "--pcm16",
  );
  expect(bytes.equals(wavOf(SONG, { seconds: 0.8, pcm16: true }))).toBe(true);
});

test("sample oscillators need --bank, and one warning says so", () => {
  const text = ".instrument a\noscillator type=sample sample=0,0,4\noscillator type=sample\nout.s\n.end";
  const { run } = workspace({ "a.iasm": text, "gm.dls": Buffer.from(Int16Array.of(9000, 0, -9000, 0).buffer) });
  expect(run("render", "a.iasm", "-o", "a.wav").stderr.match(/warning.*/g)).toEqual([
    expect.stringMatching(/gm.dls.*--bank/),
  ]);
  expect(run("render", "a.iasm", "-o", "a.wav", "--bank", "gm.dls").stderr).toMatch(/^\S+: length .* peak -11.2 dBFS/);
});

test("import, asm and disasm go round", () => {
  const { run, read, write } = workspace({
    "hat.yml": "units:\n- {type: noise, parameters: {gain: 64}}\n- {type: out, parameters: {gain: 128}}",
  });
  expect(run("import", "hat.yml", "-o", "hat.iasm").status).toBe(0);
  run("asm", "hat.iasm", "-o", "first.ibc");
  write("again.iasm", run("disasm", "first.ibc").stdout);
  run("asm", "again.iasm", "-o", "second.ibc");
  run("asm", "again.iasm", "--strip", "-o", "stripped.ibc");
  expect(read("second.ibc")).toEqual(read("first.ibc"));
  expect([read("first.ibc").includes("hat"), read("stripped.ibc").includes("hat")]).toEqual([true, false]);
});

test("check lists, and finds includes from the folder of the file that names them", () => {
  const { run } = workspace({
    "songs/a.iasm": '.include "parts/b"',
    "songs/parts/b.iasm": '.include "../c.iasm"',
    "songs/c.iasm": SONG,
  });
  const { status, stdout, stderr } = run("check", "--list", "songs/a.iasm");
  expect([status, stderr]).toEqual([0, "songs/a.iasm: no mistakes in 1 instrument, 1 voice, 6 units\n"]);
  expect(stdout).toMatch(/sustain=64 \(-6.021dB\)/);
});

test.each([
  ["typo.iasm", /^typo.iasm:2:1: error: .*\n {2}noize\n {2}\^{5}\n {2}hint: did you mean `noise`/],
  ["self.iasm", /circular: self.iasm → self.iasm/],
  ["short.ibc", /^short.ibc: error: the file is truncated/],
  ["empty.yml", /^empty.yml: error: the file is empty/],
  ["missing.iasm", /^missing.iasm: error: cannot read it: no such file/],
  [".", /it is a folder/],
])("%s gives status 1, its cause, no stack trace and no change to the output", (name, cause) => {
  const files = {
    "typo.iasm": ".instrument a\nnoize\n.end",
    "self.iasm": '.include "./self"',
    "short.ibc": Buffer.from("\x89IBC\x01\x7f", "latin1"),
    "empty.yml": "",
    "out.wav": "precious",
  };
  const { run, read, list } = workspace(files);
  const { status, stderr } = run("render", name, "-o", "out.wav");
  expect(status).toBe(1);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect([String(read("out.wav")), list()]).toEqual(["precious", Object.keys(files).sort()]);
});

test("a bad output is refused, and leaves nothing behind", () => {
  const { run, list } = workspace({ "a.iasm": SONG });
  expect(run("import", "a.iasm", "-o", "./a.iasm").stderr).toMatch(/would replace an input/);
  expect(run("render", "a.iasm", "-o", "a.wav", "--picture", "nowhere/a.png").stderr).toMatch(
    /nowhere\/a.png: error: .*folder does not exist/,
  );
  expect(run("render", "a.iasm", "-o", "a.wav", "--seconds", "20000").stderr).toMatch(/too long for a WAV/);
  expect(list()).toEqual(["a.iasm"]);
});

test("Ctrl-C leaves no half-written file", async () => {
  const { folder, list } = workspace({ "a.iasm": SONG });
  const child = spawn(
    process.execPath,
    [BIN, "render", "a.iasm", "-o", "a.wav", "--engine", "interpreter", "--seconds", "9000"],
    { cwd: folder },
  );
  while (list().length < 2) await setTimeout(10);
  child.kill("SIGINT");
  expect([(await once(child, "exit"))[0], list()]).toEqual([130, ["a.iasm"]]);
});

test("bad usage gives status 2; help and the version give 0", () => {
  const { run } = workspace();
  for (const words of [[], ["rendr"], ["render", "a.iasm"], ["render", "a", "-o", "b", "--seconds", "1,5"]]) {
    expect(run(...words).status).toBe(2);
  }
  expect(run("render", "--help")).toMatchObject({ status: 0, stdout: expect.stringContaining("--picture") });
  expect(run("--version").stdout.trim()).toBe(JSON.parse(readFileSync("package.json", "utf8")).version);
});

const STEERED = `.control x default=0.25
  .instrument low \n analog type=sine pedal gain=100% \n control x \n mulp \n invgain \n outaux \n .end
  .instrument high \n analog pedal transpose=+12st gain=1% \n outaux \n .end
  .instrument echo \n in \n delay \n aux channel=1 \n .end`;

test("--set holds a control, and an unknown one gets the list", () => {
  const { run } = workspace({ "a.iasm": STEERED });
  const { bytes } = run("render", "a.iasm", "-o", "-", "--seconds", "0.2", "--set", "x=0.75", "--rate", "48000");
  expect(bytes.equals(wavOf(STEERED, { seconds: 0.2, controls: { x: 0.75 }, rate: 48000 }))).toBe(true);
  expect(run("render", "a.iasm", "-o", "a.wav", "--set", "y=1")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/the controls are: x/),
  });
  expect(run("render", "a.iasm", "-o", "a.wav", "--set", "x=2").status).toBe(2);
});

test("--sweep reports the levels along the control, and where it clips", () => {
  const { stderr } = workspace({ "a.iasm": STEERED }).run(
    "render",
    "a.iasm",
    "-o",
    "a.wav",
    "--seconds",
    "5",
    "--sweep",
    "x",
  );
  const rows = stderr.split("\n").slice(1, 11);
  expect(rows[0]).toMatch(/^0.00 to 0.10 +-1\d\.\d +-\d+\.\d$/);
  expect(rows.map((row) => row.endsWith("clips")).indexOf(true)).toBeOneOf([3, 4, 5]);
  expect(rows[9]).toMatch(/clips$/);
});

test("--stems writes each instrument through the effects, and they add up to the mix", () => {
  const { run, read, path } = workspace({ "a.iasm": STEERED });
  run("render", "a.iasm", "-o", "mix.wav", "--seconds", "0.5", "--stems", "stems");
  expect(readdirSync(path("stems")).sort()).toEqual(["high.wav", "low.wav"]);
  const [mix, low, high] = ["mix.wav", "stems/low.wav", "stems/high.wav"].map((name) => decodeWav(read(name)));
  expect(peak(high)).toBeGreaterThan(0.001);
  expect(peak(mix.map((sample, index) => sample - low[index] - high[index]))).toBeLessThan(1e-5);
});

test("a reader that closes the pipe ends a stream cleanly", async () => {
  const { folder } = workspace({ "a.iasm": STEERED });
  const child = spawn(process.execPath, [BIN, "render", "a.iasm", "-o", "-", "--seconds", "100000"], { cwd: folder });
  const complaints = child.stderr.toArray();
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect([(await once(child, "close"))[0], await complaints]).toEqual([0, []]);
});
