// `instar play` into ALSA's file device, which records what a sound card would get.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { assemble, render } from "../../src/index.ts";
import { BIN, workspace } from "../support/command.ts";
import { firstDifference, frequencyOf, split } from "../support/sound.ts";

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
    terminal = false,
  } = {},
) {
  const space = workspace({ ...files, ".asoundrc": `pcm.!default { ${device} }`, "bin/.keep": "" });
  for (const name of players) symlinkSync(where(name), space.path(`bin/${name}`));
  const line = [process.execPath, BIN, "play", ...words];
  const [command, ...rest] = terminal
    ? [where("script"), "-qec", line.map((word) => `'${word}'`).join(" "), "/dev/null"]
    : line;
  const child = spawn(command, rest, {
    cwd: space.folder,
    env: { HOME: space.folder, PATH: space.path("bin"), SHELL: "/bin/sh" },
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
