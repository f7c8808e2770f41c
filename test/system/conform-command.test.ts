// `instar conform` itself, against commands that are right, wrong and broken. They need a POSIX shell.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { load } from "js-yaml";
import { expect, test, vi } from "vitest";
import { encodeWav } from "../../src/index.ts";
import { decodeAudio } from "../../src/node/conformance/audio.ts";
import { SUITE } from "../../tools/conformance/files.ts";
import { BIN, workspace } from "../support/command.ts";

const INSTAR = `"${process.execPath}" "${BIN}"`;
const gain = Float32Array.from(decodeAudio(readFileSync(`${SUITE}/units/gain.wav`)));

function resultOf(command, name = "gain", files = {}, ...words) {
  const { status, stdout } = workspace(files).run("conform", name, "--format", "json", "--run", command, ...words);
  const [result] = JSON.parse(stdout).cases;
  expect(status).toBe(result.status === "fail" ? 1 : 0);
  return result;
}

function isRunning(pid) {
  const { stdout } = spawnSync("ps", ["-o", "stat=", "-p", String(pid).trim()], { encoding: "utf8" });
  return /^\s*[^Z\s]/.test(stdout);
}

test("the manual's commands pass, and TAP tells what was skipped", () => {
  const { run } = workspace();
  const chosen = ["sync", "*-sample", "recovery", "reject/magic"];
  const plain = run("conform", ...chosen, "--run", `${INSTAR} render {in} -o {out}`);
  expect(plain).toMatchObject({ status: 0, stderr: "2 passed, 0 failed, 2 skipped\n" });
  expect(plain.stdout.split("\n")).toEqual([
    "TAP version 13",
    "1..4",
    "ok 1 - units/oscillator-sample # SKIP the command has no {samples}",
    "ok 2 - units/sync",
    "ok 3 - optional/recovery # SKIP it runs only with --optional",
    "ok 4 - reject/magic",
    "",
  ]);
  const command = `${INSTAR} render {in} -o {out} --sync {sync} --bank {samples}`;
  expect(run("conform", ...chosen, "--optional", "--run", command).stderr).toBe("4 passed, 0 failed, 0 skipped\n");
});

test("a case of the host's is skipped unless the command takes its cues", () => {
  const { run, read } = workspace();
  expect(run("conform", "jumps", "--run", "cp {in} {out}").stdout).toContain("# SKIP the command has no {cues}");
  run("conform", "jumps", "--run", "cp {cues} seen # {in} {out}");
  expect(String(read("seen"))).toMatch(/^70 3\n90 0\n/);
});

test("a failure gives the first frame that differs and the size of the error", () => {
  const wrong = gain.slice();
  wrong[2 * 100] += 0.00009;
  wrong[2 * 301 + 1] += 2 ** -10;
  wrong[2 * 400] -= 0.25;
  const { status, stdout } = workspace({ wrong }).run("conform", "gain", "--run", "echo oh >&2; cp wrong {out} # {in}");
  const [, yaml] = /^not ok 1 - units\/gain\n {2}---\n(.*)\n {2}\.\.\.\n$/ms.exec(stdout);
  expect(status).toBe(1);
  expect(load(yaml)).toMatchObject({
    frame: 301,
    channel: "right",
    error: 0.000976563,
    largestError: 0.25,
    tolerance: 0.0001,
    stderr: "oh",
  });
});

test.each([
  ["is a frame short", gain.subarray(0, -2), /has 527 frames, and should have 528/],
  ["is a frame long", Float32Array.from([...gain, 0, 0]), /has 529 frames/],
  ["holds NaN", gain.with(14, Number.NaN), /frame 7 is off by NaN on the left/],
  ["has another rate", encodeWav(gain, { rate: 48000 }), /not 2 at 48000 Hz/],
  ["is a broken WAV", encodeWav(gain).subarray(0, 24), /without a whole `fmt` chunk/],
  ["ends inside a sample", "hello", /middle of a sample/],
])("an output that %s fails", (_, output, message) => {
  expect(resultOf("cp output {out} # {in}", "gain", { output }).message).toMatch(message);
});

test.each([
  ["gain", "true", /wrote no file at \{out\}/],
  ["gain", "mkfifo {out}", /wrote no file at \{out\}/],
  ["gain", "exit 3", /failed with status 3/],
  ["magic", "true", /accepted bytecode/],
  ["magic", "./absent", /could not be run/],
  ["magic", "kill -SEGV $$", /ended by SIGSEGV/],
])("%s fails under `%s`", (name, command, message) => {
  expect(resultOf(`${command} # {in} {out}`, name).message).toMatch(message);
});

test("a command that hangs is ended with its children, and the next case runs", async () => {
  const { run, read } = workspace();
  const command = "test -e child && exit 1; sleep 600 & echo $! > child; wait # {in} {out}";
  const { stdout } = run("conform", "empty", "magic", "--timeout", "1", "--run", command);
  expect(stdout).toMatch(/^not ok 1 - reject\/empty\n.*did not end within 1 s.*^ok 2 - reject\/magic$/ms);
  await vi.waitFor(() => expect(isRunning(read("child"))).toBe(false));
});

test("Ctrl-C ends the command and leaves no files", async () => {
  const { folder, path, read } = workspace({ "temporary/.keep": "" });
  const command = "echo $$ > pid; mv pid child; exec sleep 600 # {in} {out}";
  const env = { ...process.env, TMPDIR: path("temporary") };
  const instar = spawn(process.execPath, [BIN, "conform", "--run", command], { cwd: folder, env });
  await vi.waitFor(() => expect(existsSync(path("child"))).toBe(true), 30_000);
  expect(isRunning(read("child"))).toBe(true);
  instar.kill("SIGINT");
  expect((await once(instar, "exit"))[0]).toBe(130);
  expect(readdirSync(path("temporary"))).toEqual([".keep"]);
  await vi.waitFor(() => expect(isRunning(read("child"))).toBe(false));
});

test("paths reach the command as data, however it quotes them", () => {
  const awkward = `a  b'c"d $(touch one) \`touch two\`; * é\\ {out} $&\nz`;
  const { folder, path, list } = workspace({ [`${awkward}/.keep`]: "", gain });
  const command = [
    "test -f {in}",
    'test -f "{in}"',
    "test -f '{in}'",
    `test "it's {in}" = 'it'\\''s {in}'`,
    'test "$(printf %s {in})" = "$INSTAR_IN"',
    "cat gain > {out}",
  ].join(" && ");
  const options = { cwd: folder, env: { ...process.env, TMPDIR: path(awkward) }, encoding: "utf8" };
  const { stdout } = spawnSync(process.execPath, [BIN, "conform", "gain", "--run", command], options);
  expect(stdout).toContain("\nok 1 - units/gain\n");
  expect(list()).toEqual([awkward, "gain"]);
});

test("cases are chosen by name, folder or pattern, and a mistake is bad usage", () => {
  const { run } = workspace();
  const { stdout } = run("conform", "--list", "optional", "mul*", "--skip", "*bank*");
  expect(stdout.match(/^\S+/gm)).toEqual(["units/mul", "units/mulp", "optional/recovery"]);
  expect(run("conform", "--list", "fliter")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("did you mean `filter`?"),
  });
  expect(run("conform", "--run", "play {in}")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("holds {in} and {out}"),
  });
});
