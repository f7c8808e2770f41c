// `instar play` into a null sink of PulseAudio, or ALSA's file device. Both record what a sound card would get.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, symlinkSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { BIN, workspace } from "../support/command.ts";
import { floatsOf } from "../support/native.ts";
import { firstDifference, frequencyOf, RATE, split } from "../support/sound.ts";
import { startNullSink } from "./null-sink.ts";

const song = (note) =>
  `.bpm 150 \n .control x \n .instrument a \n analog type=sine \n pan \n out.s \n .end \n .pattern p ${note} .*9 \n .track a p`;
/** It only ends a test that hangs. */
const PATIENCE = { timeout: 120_000 };
const where = (name) => String(execFileSync("sh", ["-c", `command -v ${name}`])).trim();

function start(
  files,
  words,
  {
    device = "type file \n slave.pcm null \n file heard.raw \n format raw",
    players = ["aplay"],
    scripts = {},
    terminal = false,
    // This keeps the library from loading, which leaves the system's players.
    env = { NODE_OPTIONS: "--no-addons" },
  } = {},
) {
  const space = workspace({ ...files, ".asoundrc": `pcm.!default { ${device} }`, "bin/.keep": "" });
  for (const name of players) symlinkSync(where(name), space.path(`bin/${name}`));
  for (const [name, script] of Object.entries(scripts)) {
    space.write(`bin/${name}`, `#!/bin/sh\nPATH=${process.env.PATH}\n${script}`);
    chmodSync(space.path(`bin/${name}`), 0o755);
  }
  const line = [process.execPath, BIN, "play", ...words];
  const [command, ...rest] = terminal
    ? [where("script"), "-qec", line.map((word) => `'${word}'`).join(" "), "/dev/null"]
    : line;
  const child = spawn(command, rest, {
    cwd: space.folder,
    env: { HOME: space.folder, PATH: space.path("bin"), SHELL: "/bin/sh", ...env },
  });
  onTestFinished(() => void child.kill());
  let text = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (more) => (text += more));
  return {
    ...space,
    child,
    ended: once(child, "close").then(([status]) => ({ status, text })),
    says: (pattern) => expect.poll(() => text, PATIENCE).toMatch(pattern),
    heard: () => new Float32Array(Uint8Array.from(space.read("heard.raw")).buffer),
  };
}

/** A sound server of the test's own, whose one sink is recorded. */
async function startSoundServer(rate) {
  const { env, stop } = await startNullSink(rate);
  onTestFinished(stop);
  const format = ["--raw", "--format=float32le", `--rate=${rate}`, "--latency-msec=50"];
  const recorder = spawn("parec", ["--device=only.monitor", ...format], { env });
  onTestFinished(() => void recorder.kill());
  const chunks = [];
  recorder.stdout.on("data", (chunk) => chunks.push(chunk));
  await once(recorder.stdout, "data");
  return { address: env.PULSE_SERVER, heard: () => floatsOf(Buffer.concat(chunks)) };
}

// The sink has the rate that the library picks for ALSA, so the second case goes through the speaker's resampler.
test.each([44100, 32000])(
  "with no player installed, a song at %d Hz reaches the system's sound server",
  async (rate) => {
    const server = await startSoundServer(RATE);
    const { ended } = start({ "a.iasm": song("A4") }, ["a.iasm", `--rate=${rate}`], {
      device: `type pulse \n server "${server.address}"`,
      players: [],
      env: {},
    });
    expect(await ended).toEqual({ status: 0, text: "playing a.iasm through node-web-audio-api\n" });
    const expected = split(render(assemble(song("A4")).program)).left;
    const energyOf = (signal) => signal.reduce((sum, sample) => sum + sample ** 2, 0);
    // A busy machine may leave gaps, so the tone is judged by its energy and by its median pitch.
    await expect.poll(() => energyOf(split(server.heard()).left) / energyOf(expected), PATIENCE).toBeCloseTo(1, 1);
    const tone = split(server.heard()).left.filter((sample) => sample !== 0);
    const pitches = Array.from({ length: 9 }, (_, part) => frequencyOf(tone.subarray(4410 * part, 4410 * (part + 1))));
    expect(pitches.sort((a, b) => a - b)[4]).toBeCloseTo(440, 1);
  },
);

const OLD_PW_CAT = `case "$*" in *--raw*) echo "unrecognized option '--raw'" >&2; exit 1;; esac; cat > heard.raw`;

test.each([
  ["a player that fails late", { pacat: "head -c 150000 > /dev/null; exit 1" }, "pacat aplay"],
  ["a player that fails after the song's end", { pacat: "cat > /dev/null; exit 1" }, "pacat aplay"],
  ["a pw-cat that has no --raw", { "pw-cat": OLD_PW_CAT }, "pw-cat"],
])("with %s, the whole song is heard", async (_, scripts, names) => {
  const { ended, heard } = start({ "a.iasm": song("A4") }, ["a.iasm"], { scripts });
  const { status, text } = await ended;
  expect([status, text.match(/\S+$/gm).join(" ")]).toEqual([0, expect.stringMatching(`${names}$`)]);
  const expected = render(assemble(song("A4")).program);
  expect(firstDifference(heard().subarray(0, expected.length), expected)).toBe(-1);
});

test("what arrives at the device is the song", async () => {
  const { ended, heard } = start({ "a.iasm": song("A4") }, ["a.iasm"]);
  expect(await ended).toEqual({ status: 0, text: "playing a.iasm through aplay\n" });
  const expected = render(assemble(song("A4")).program);
  expect(firstDifference(heard().subarray(0, expected.length), expected)).toBe(-1);
});

test("--watch reports a broken edit and plays on, then swaps in a good one; Ctrl-C ends cleanly", async () => {
  const { write, says, child, ended, heard } = start({ "a.iasm": song("A4") }, ["a.iasm", "--watch"]);
  await says(/playing/);
  write("a.iasm", song("H4"));
  await says(/a.iasm:8:\d+: error: `H4` is not a note.*the last good version plays on/s);
  const pitches = () => {
    const { left } = split(heard());
    return Array.from({ length: Math.max(0, Math.floor(left.length / 4410) - 2) }, (_, row) =>
      Math.round(frequencyOf(left.subarray(4410 * row + 100, 4410 * row + 4000))),
    );
  };
  await expect.poll(pitches, PATIENCE).toContain(440);
  const rowsBefore = pitches().length;
  await expect.poll(() => pitches().length, PATIENCE).toBeGreaterThan(rowsBefore + 5);
  write("a.iasm", song("A5"));
  await says(/swapped in/);
  await expect.poll(pitches, PATIENCE).toContain(880);
  child.kill("SIGINT");
  const { status, text } = await ended;
  expect([status, /^\s+at /m.test(text)]).toEqual([130, false]);
  expect([...new Set(pitches())]).toEqual([440, 880]);
});

test("--watch sees a save made while it starts, and the repair of a new include", async () => {
  const files = { "a.iasm": song("A4"), "edited.iasm": '.include "b"', "b.iasm": song("H4") };
  const player = "cp edited.iasm a.iasm; cat > /dev/null";
  const { write, says } = start(files, ["a.iasm", "--watch", "--player", player], { players: ["cp", "cat"] });
  await says(/b.iasm:8:\d+: error: `H4` is not a note/);
  write("b.iasm", song("A5"));
  await says(/swapped in/);
});

test("on a terminal, keys pause, seek, move a control and quit", async () => {
  const { says, child, ended } = start({ "a.iasm": `${song("A4")}*60` }, ["a.iasm"], { terminal: true });
  await says(/playing +0:00 \/ 1:00 +>x 0.00/);
  child.stdin.write("\x1b[A\x1b[A\x1b[C\x1b[C\x1b[C");
  await says(/playing +0:1[5-9] \/ 1:00 +>x 0.10/);
  child.stdin.write(" ");
  await says(/paused/);
  child.stdin.write("q");
  expect((await ended).status).toBe(0);
});

test.each([
  ["no player", { players: [] }, /Install one of/],
  ["no device for the library", { players: [], device: "type hw \n card 31", env: {} }, /\n +node-web-audio-api: \S/],
  ["a player with no device", { device: "type hw \n card 31" }, /Install one of.*\n +aplay: .*error/s],
])("with %s, it says what to do", async (_, setup, advice) => {
  const { status, text } = await start({ "a.iasm": song("A4") }, ["a.iasm"], setup).ended;
  expect([status, text]).toEqual([1, expect.stringMatching(advice)]);
});

test("a player that closes its pipe ends it cleanly", async () => {
  const { status, text } = await start({ "a.iasm": song("A4") }, ["a.iasm", "--loop", "--player", "head -c 100000"], {
    players: ["head"],
  }).ended;
  expect([status, text]).toEqual([0, "playing a.iasm through head\n"]);
});
