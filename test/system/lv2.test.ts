import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { assemble, decodeWav, encodeWav, render } from "../../src/index.ts";
import { exportLv2 } from "../../src/node/index.ts";
import { BIN, workspace } from "../support/command.ts";
import { ensemble, withHostileNames } from "../support/exported.ts";
import { floatsOf, runQuietly, SANITIZED, STRICT, WARNINGS } from "../support/native.ts";
import { amplitudeAt, between, cents, firstDifference, frequencyOf, peak, RATE, split } from "../support/sound.ts";

const SINE = "envelope attack=0 decay=0 sustain=128 release=0 \n oscillator type=sine color=128 \n mulp";
const KEYS = `.control level default=0.5 smoothing=0
  .instrument master \n in.s \n control level \n push \n mulp.s \n out.s \n .end
  .instrument low voices=2 \n ${SINE} \n aux channel=2 \n .end
  .instrument high \n ${SINE} \n aux channel=3 \n .end`;
const keys = assemble(KEYS).program;
const song = assemble(
  `.bpm 60 \n .instrument a \n ${SINE} \n out \n .end \n .pattern p A4 . . . - . \n .track a p`,
).program;

const folder = mkdtempSync(join(tmpdir(), "instar-test-"));
const env = { ...process.env, LV2_PATH: `${join(folder, "plugins")}:/usr/lib/lv2` };
const bundleOf = (name) => join(folder, "plugins", `${name}.lv2`);
const HOSTILE = 'a "b" <c> $(d) é';
const uris = {};

async function build(name, program, flags) {
  vi.stubEnv("CFLAGS", flags.join(" "));
  uris[name] = await exportLv2(program, bundleOf(name)).finally(() => vi.unstubAllEnvs());
}

beforeAll(async () => {
  const hostWords = ["test/system/lilv-host.c", "-I/usr/include/lilv-0", "-llilv-0", "-o"];
  runQuietly("gcc", [...STRICT, ...hostWords, join(folder, "host")]);
  runQuietly("gcc", [...SANITIZED, ...hostWords, join(folder, "sanitized-host")]);
  await build("keys", keys, WARNINGS);
  await build("song", song, WARNINGS);
  await build(HOSTILE, withHostileNames(ensemble), SANITIZED);
});
afterAll(() => rmSync(folder, { recursive: true }));

function play(name, rate, frames, events = [], { block = 480, host = "host" } = {}) {
  const words = [uris[name], rate, frames, block, ...events].map(String);
  // The host leaves lilv's world for the system to free.
  const floats = floatsOf(runQuietly(join(folder, host), words, { env: { ...env, ASAN_OPTIONS: "detect_leaks=0" } }));
  const audio = floats.subarray(0, -1);
  return { audio, ...split(audio), latency: floats.at(-1) };
}

test.each(["keys", "song", HOSTILE])("the bundle %s passes lv2_validate", (name) => {
  const options = { cwd: bundleOf(name), encoding: "utf8" };
  const { status, stdout, stderr } = spawnSync("lv2_validate", ["manifest.ttl", "plugin.ttl"], options);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Found 0 errors/)]);
  // Debian's script lists a file of the specification that its package lacks.
  expect(stderr.replace(/^Skipping file \/usr\/lib\/lv2\/.*\n/gm, "")).toBe("");
});

test("an export returns a URI that holds the piece's name", () => {
  expect(uris.song).toMatch(/^urn:instar:song:/);
});

test("hostile names reach a host as text, each control with a port of its own", () => {
  const info = String(runQuietly("lv2info", [uris[HOSTILE]], { env }));
  expect(info).toContain('*/ #error "x" /* ??/ \\" ; <urn:x> a <urn:y> . """   $&   \\\n');
  const symbols = [...info.matchAll(/Symbol: +(.*)/g)].map(([, symbol]) => symbol);
  expect(symbols.join(" ")).toBe("midi left right latency tone level e E e_ left_2 _ __2 s fanfare nothing");
});

test.each([44100, 48000])("at %d Hz, lv2file plays the score in tune and in time", (rate) => {
  // It takes the rate and the length from its input.
  const { path, read } = workspace({ "in.wav": encodeWav(new Float32Array(4 * rate), { rate }) });
  const { status, stderr } = spawnSync("lv2file", ["-i", path("in.wav"), "-o", path("out.wav"), uris.song], { env });
  expect(status, String(stderr)).toBe(0);
  const sound = decodeWav(read("out.wav"));
  expect(Math.abs(cents(frequencyOf(between(sound, 0.1, 0.9)), 440))).toBeLessThan(0.5);
  expect(sound.findLastIndex((sample) => Math.abs(sample) > 0.02) / RATE).toBeCloseTo(1, 2);
});

describe.each([22050, 44100, 48000, 96000])("at %d Hz", (rate) => {
  test("a MIDI note is in tune, and starts and ends on time", () => {
    const [on, off] = [1234, 1234 + rate / 2];
    const { left, right, latency } = play("keys", rate, rate, [`${on}:144:69:127`, `${off}:128:69:0`]);
    expect(Math.abs(cents(frequencyOf(left.subarray(on + 500, off), rate), 440))).toBeLessThan(0.5);
    const isLoud = (sample) => Math.abs(sample) > 0.02;
    const lateness = [left.findIndex(isLoud) - on, left.findLastIndex(isLoud) - off].map(
      (frames) => (frames - latency) / rate,
    );
    for (const seconds of lateness) expect(Math.abs(seconds)).toBeLessThan(0.0002);
    expect(peak(right)).toBe(0);
  });

  test("the sound does not depend on the host's blocks", () => {
    const events = ["100:144:60:90", "100:145:72:90", "2001:224:0:100", "5000:128:60:0"];
    const [first, ...others] = [1, 333, 8192].map((block) => play("keys", rate, 9000, events, { block }).audio);
    expect(peak(first)).toBeGreaterThan(0.1);
    for (const other of others) expect(firstDifference(other, first)).toBe(-1);
  });
});

test.each([44100, 88200])(
  "at %d Hz, it sounds as `render --rate` does, later by the latency that it reports",
  (rate) => {
    const { audio, latency } = play("song", rate, 2 * rate);
    const expected = render(song, { rate, seconds: 2 });
    expect(peak(audio.subarray(2 * latency).map((sample, index) => sample - expected[index]))).toBeLessThan(1e-6);
  },
);

test("channels pick instruments, and bend, the pedal and all-notes-off work", () => {
  const levelOf = (events, hertz, side = "left") =>
    amplitudeAt(play("keys", 48000, 12000, events)[side].subarray(2000), hertz, 48000);
  const note = "0:144:69:127";
  const full = levelOf([note], 440);
  expect(full).toBeGreaterThan(0.1);
  expect(levelOf(["0:145:69:127"], 440, "right")).toBeCloseTo(full, 3);
  expect(levelOf(["0:146:69:127"], 440)).toBeCloseTo(full, 3);
  expect(levelOf([note, "9:224:0:0"], 440 * 2 ** (-2 / 12))).toBeCloseTo(full, 2);
  const pedalled = [note, "1:176:64:127", "2:128:69:0"];
  expect(levelOf(pedalled, 440)).toBeCloseTo(full, 3);
  for (const ending of [
    [...pedalled, "3:176:64:0"],
    [...pedalled, "3:176:121:0"],
    [note, "1:176:123:0"],
    [note, "1:144:69:0"],
  ]) {
    expect(levelOf(ending, 440), ending.join()).toBe(0);
  }
  expect(levelOf([note, "0:level=1"], 440)).toBeCloseTo(2 * full, 3);
  expect(levelOf([note, "1000:level=0.25"], 440)).toBeCloseTo(full / 2, 3);
});

test.each([8000, 44100, 48000, 768000])("at %d Hz it is clean under the sanitizers", (rate) => {
  const events = ["0:tone=nan", "5:144:255:255", "6:159:0:1", "700:176:64:127", "701:128:127:0", "9000:level=7"];
  const { audio } = play(HOSTILE, rate, 20000, events, { block: 4097, host: "sanitized-host" });
  expect(peak(audio)).toBeGreaterThan(0.01);
});

test.each([
  ["-c", /the C compiler made no library for windows/, "--target=windows"],
  ["-Drun=", /the C compiler failed:\n.*error/s, "--target=linux"],
])("with CFLAGS=%s the command explains, and writes nothing", (CFLAGS, message, target) => {
  const { folder: cwd, list } = workspace({ "keys.iasm": KEYS });
  const words = [BIN, "export", "keys.iasm", "-o", "keys.lv2", target];
  const result = spawnSync(process.execPath, words, {
    cwd,
    env: { ...process.env, CC: "gcc", CFLAGS },
    encoding: "utf8",
  });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(list()).toEqual(["keys.iasm"]);
});
