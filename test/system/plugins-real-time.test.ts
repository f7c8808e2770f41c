// While it processes, a plug-in may not allocate, lock or call the system.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { peak } from "../support/sound.ts";
import { band, effect, FORMATS, workshop } from "./plugins/plugins.ts";

const { play, build, hostLine, path } = workshop({ flags: [], hostFlags: ["-DGUARDED"] });

const EVENTS = "midi 0 144 60 99 set 9 0 0.9 midi 50 176 64 127 midi 60 224 0 0 midi 2000 176 120 0";
const SESSION = `rate 48000 guard input 300 block 499 stop run 999 play 0 ${EVENTS} run 9000 loop 1 1.25 bpm 90 play 1 run 19000`;

test.each(FORMATS)("%s keeps to that through notes, automation, jumps and loops", async (format) => {
  expect(peak((await play(format, band, SESSION)).audio)).toBeGreaterThan(0.05);
});

test("so does an effect", async () => {
  expect(peak((await play("clap", effect, SESSION)).audio)).toBeGreaterThan(0.05);
});

test.each([
  ["allocation", "SIGABRT"],
  ["lock", "SIGABRT"],
  ["call", "SIGSYS"],
])("the host's guard sees an unwanted %s", async (kind, signal) => {
  const line = hostLine("clap", await build("clap", band), `misbehave ${kind}`);
  expect(spawnSync(...line, { cwd: path(".") }).signal).toBe(signal);
});
