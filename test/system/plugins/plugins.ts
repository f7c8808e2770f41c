// Builds plug-ins and the test host, each once, and plays the one in the other.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, vi } from "vitest";
import { assemble } from "../../../src/index.ts";
import { exportPlugin } from "../../../src/node/index.ts";
import { floatsOf, runQuietly, SANITIZED, WARNINGS } from "../../support/native.ts";
import { split } from "../../support/sound.ts";

export const MUSIC_FORMATS = ["clap", "vst3", "lv2"];
export const GAME_FORMATS = ["fmod", "unity"];
export const FORMATS = [...MUSIC_FORMATS, ...GAME_FORMATS];

const GATE = "envelope attack=0 decay=0 sustain=128 release=0";
export const SINE = `${GATE} \n oscillator type=sine color=128 \n mulp`;

/** MIDI channel 1 plays on the left. On the right are channel 2, which rings through an echo, and a score of four beats. */
export const BAND = `.bpm 150
  .control level default=0.5 smoothing=0
  .instrument keys voices=2 \n ${SINE} \n control level \n mulp \n out \n .end
  .instrument bell \n envelope attack=0 sustain=128 release=2s \n oscillator type=sine \n mulp \n aux channel=3 \n .end
  .instrument hiss \n ${GATE} \n noise \n mulp \n aux channel=1 gain=32 \n .end
  .instrument hall \n in.s \n echo.s time=400ms feedback=0% cross=0% dry=100% \n out.s \n .end
  .cue ping \n play keys note=A5 length=100ms \n .end
  .pattern beat C4 - . .
  .track hiss beat*4`;
export const band = assemble(BAND).program;

/** It gives its input at the control's level, and once more 0.4 s later. */
export const effect = assemble(`.control level default=0.5 smoothing=0
  .instrument track
    in.s channel=master \n control level \n push \n mulp.s \n echo.s time=400ms feedback=0% cross=0% dry=100% \n out.s
  .end`).program;

const HOST_SOURCES = readdirSync("test/system/plugins")
  .filter((file) => file.endsWith(".c"))
  .map((file) => `test/system/plugins/${file}`);
const HOST_FLAGS = ["-std=gnu99", ...WARNINGS, "-Wno-unused-parameter", "-Isrc/plugins"];

/** The file that a host loads, wherever its bundle keeps it. */
export function libraryIn(path) {
  if (statSync(path).isFile()) return path;
  const files = readdirSync(path, { recursive: true }).map((file) => join(path, file));
  const libraries = files.filter((file) => /\.(so|dll|vst3|clap)$/.test(file) && statSync(file).isFile());
  expect(libraries).toHaveLength(1);
  return libraries[0];
}

/** `flags` are for the plug-ins and the host alike. `launcher` runs a host that is for another system. */
export function workshop({
  flags = SANITIZED,
  hostFlags = [],
  compiler = "gcc",
  target,
  launcher = [],
  env = {},
} = {}) {
  const folder = mkdtempSync(join(tmpdir(), "instar-test-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const path = (name) => join(folder, name);
  const built = new Map();
  let host = "";

  function hostLine(format, library, commands) {
    if (!host) {
      runQuietly(compiler, [...flags, ...HOST_FLAGS, ...hostFlags, ...HOST_SOURCES, "-o", path("host.exe"), "-lm"]);
      host = path("host.exe");
    }
    const [command, ...words] = [...launcher, host, format, library, "sound.raw", ...commands.trim().split(/\s+/)];
    return [command, words];
  }

  function playLibrary(format, library, commands, moreEnv = {}) {
    const options = { cwd: folder, env: { ...process.env, ...env, ...moreEnv }, encoding: "utf8" };
    const { status, signal, stdout, stderr } = spawnSync(...hostLine(format, library, commands), options);
    expect({ status, signal, stderr }).toEqual({ status: 0, signal: null, stderr: "" });
    const audio = floatsOf(readFileSync(path("sound.raw")));
    const lines = stdout.trim().split(/\r?\n/);
    const reported = (what) => Number(lines.findLast((line) => line.startsWith(what))?.split(" ")[1]);
    return { audio, ...split(audio), lines, latency: reported("latency"), idleFrom: reported("idle") };
  }

  async function build(format, program, options = {}) {
    const builds = built.get(program) ?? built.set(program, new Map()).get(program);
    if (!builds.has(format)) {
      const output = join(mkdtempSync(path("plugin-")), `piece.${format}`);
      // Optimising takes longer than these tests play for.
      vi.stubEnv("CFLAGS", ["-O0", ...WARNINGS, ...flags].join(" "));
      await exportPlugin(program, output, { format, target, ...options }).finally(() => vi.unstubAllEnvs());
      builds.set(format, libraryIn(output));
    }
    return builds.get(format);
  }

  /** host.c lists the commands. */
  async function play(format, program, commands) {
    return playLibrary(format, await build(format, program), commands, program === effect ? { HAS_INPUT: "1" } : {});
  }

  return { path, build, hostLine, playLibrary, play };
}

/** The first frame of each stretch of sound. */
export function onsetsOf(signal, quietFrames = 200) {
  const onsets = [];
  let lastLoud = -quietFrames - 1;
  signal.forEach((sample, frame) => {
    if (Math.abs(sample) < 1e-3) return;
    if (frame - lastLoud > quietFrames) onsets.push(frame);
    lastLoud = frame;
  });
  return onsets;
}
