// Every plug-in format in the test host, under the sanitizers.
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { assemble, createPlayer, render } from "../../src/index.ts";
import { withHostileNames } from "../support/exported.ts";
import { amplitudeAt, cents, firstDifference, frequencyOf, peak, RATE } from "../support/sound.ts";
import {
  BAND,
  band,
  effect,
  FORMATS,
  GAME_FORMATS,
  MUSIC_FORMATS,
  onsetsOf,
  SINE,
  workshop,
} from "./plugins/plugins.ts";

const { play, build, playLibrary, path } = workshop();
const BEAT = (60 * RATE) / 150;
const rendered = (program, frames) => render(program, { seconds: frames / RATE });

function expectNear(frames, expected, tolerance = 1) {
  expect(frames).toHaveLength(expected.length);
  for (const [index, frame] of frames.entries())
    expect(Math.abs(frame - expected[index])).toBeLessThanOrEqual(tolerance);
}

describe.each(FORMATS)("%s", (format) => {
  test.each([1, 333, 8192])("in blocks of %d, it gives the bytes of `render`", async (block) => {
    const { audio } = await play(format, band, `rate 44100 block ${block} run 20000`);
    expect(peak(audio)).toBeGreaterThan(0.05);
    expect(firstDifference(audio, rendered(band, 20000))).toBe(-1);
  });

  test("a cue fires each time that its switch goes on, at the level of the control", async () => {
    const cue = GAME_FORMATS.includes(format) ? 2 : 1;
    const presses = `set 0 0 0.25 set 1000 ${cue} 1 set 9000 ${cue} 1 set 10000 ${cue} 0 set 12000 ${cue} 1`;
    const { left } = await play(format, band, `rate 44100 block 500 ${presses} run 20000`);
    expectNear(onsetsOf(left), [1000, 12000]);
    expect(amplitudeAt(left.subarray(1100, 5000), 880)).toBeCloseTo(0.25, 2);
  });

  test("it survives changes of rate, and refuses one that is out of range", async () => {
    const changes = [8000, 192000, 1, 48000].map((rate) => `rate ${rate} ${rate > 1 ? "block 1021 run 2500" : ""}`);
    const { audio, lines } = await play(format, band, `${changes.join(" ")} rate 44100 run 5000`);
    expect(lines[2]).toBe("latency -1");
    expect(firstDifference(audio.subarray(2 * 7500), rendered(band, 5000))).toBe(-1);
  });

  test("two instances do not disturb each other", async () => {
    const other = "use 1 set 0 0 1 midi 5 145 60 99 run 1000";
    const { audio } = await play(format, band, `rate 44100 use 1 rate 48000 ${`use 0 run 1000 ${other} `.repeat(20)}`);
    const own = audio.filter((_, index) => Math.floor(index / 2000) % 2 === 0);
    expect(firstDifference(own, rendered(band, 20000))).toBe(-1);
  });

  test.each([22050, 44100, 96000])("at %d Hz an effect works on its input, later by its latency", async (rate) => {
    const { left, right, latency } = await play(
      format,
      effect,
      `rate ${rate} block 77 input 200 set 0 0 0.75 run 3000`,
    );
    expect(amplitudeAt(right.subarray(500), 200, rate)).toBeCloseTo(0.75 / 4, 2);
    // Game engines are told no latency.
    if (GAME_FORMATS.includes(format)) return;
    const input = (frame) => Math.sin((2 * Math.PI * 200 * frame) / rate) / 2;
    const error = left.map((sample, frame) => sample - 0.75 * input(frame - latency)).subarray(500);
    // The latency is rounded to a whole frame.
    expect(peak(error)).toBeLessThan(rate === RATE ? 1e-7 : 0.75 * input(0.5));
  });
});

describe.each(MUSIC_FORMATS)("%s in music software", (format) => {
  const playBand = (commands) => play(format, band, commands);

  test("notes, the wheel and the pedal take effect at their frames", async () => {
    const player = createPlayer(assemble(BAND.replace(/\.track.*/, "")).program);
    const steps = [
      [101, "144 69 100", () => player.noteOn(0, 69, { velocity: 100 / 127 })],
      [700, "224 0 96", () => player.bend(0, 1)],
      [701, "176 64 127", () => {}],
      [900, "128 69 0", () => {}],
      [1500, "145 60 127", () => player.noteOn(1, 60)],
      [2222, "176 64 0", () => player.noteOff(0, 69)],
    ];
    const expected = new Float32Array(2 * 3000);
    steps.forEach(([frame, , act], index) => {
      player.fill(expected.subarray(2 * (steps[index - 1]?.[0] ?? 0), 2 * frame));
      act();
    });
    player.fill(expected.subarray(2 * 2222));
    const events = steps.map(([frame, message]) => `midi ${frame} ${message}`).join(" ");
    const { audio } = await playBand(`rate 44100 block 4096 stop ${events} run 3000`);
    expect(firstDifference(audio, expected)).toBe(-1);
  });

  test("at 48 kHz a note is in tune, and late by the latency", async () => {
    const { left, latency } = await playBand("rate 48000 stop midi 1234 144 69 127 run 12000");
    expect(Math.abs(cents(frequencyOf(left.subarray(2000), 48000), 440))).toBeLessThan(0.5);
    expectNear([left.findIndex((sample) => sample > 0.02)], [1234 + latency], 3);
  });

  test("All Sound Off silences a note and its echo at once, which All Notes Off does not", async () => {
    const heardAfter = async (controller) =>
      (await playBand(`rate 44100 stop midi 0 145 60 127 midi 3000 177 ${controller} 0 run 25000`)).right.subarray(
        3000,
      );
    expect(peak(await heardAfter(123))).toBeGreaterThan(0.1);
    expect(peak(await heardAfter(120))).toBe(0);
  });

  test.each([0, 777, 960])(
    "playing from the top after a count-in of %d frames gives the bytes of `render`",
    async (countIn) => {
      const before = "bpm 150 play 1 run 3000 stop midi 0 145 60 127 midi 9 129 60 0 run 777";
      const { audio } = await playBand(`rate 44100 ${before} play ${-countIn / BEAT} run ${countIn + 3 * BEAT}`);
      expect(firstDifference(audio.subarray(2 * (3777 + countIn)), rendered(band, 3 * BEAT))).toBe(-1);
    },
  );

  test.each([
    ["tempo", "bpm 333 play 0 run 40000", [0, 1, 2, 3].map((beat) => (beat * 60 * RATE) / 333)],
    ["change of tempo", "bpm 300 play 0 run 4410 bpm 150 run 30000", [0, 4410 + BEAT / 2, 4410 + 1.5 * BEAT]],
    ["position", "bpm 150 play 2.5 run 40000", [BEAT / 2]],
    ["count-in", "bpm 150 play -0.75 run 20000", [0.75 * BEAT]],
    ["stop and start", "bpm 150 stop run 5000 play 0 run 9000 stop run 20000 play 1 run 500", [5000, 34000]],
    ["loop", "bpm 300 block 1000 loop 1 2.5 play 1 run 30000", [0, 1, 1.5, 2.5, 3].map((beat) => (beat * BEAT) / 2)],
  ])("the score follows the host's %s", async (_, commands, expected) => {
    expectNear(onsetsOf((await playBand(`rate 44100 ${commands}`)).right), expected);
  });

  test("at 48 kHz, no note sounds from past the end of a loop, at any block size", async () => {
    const commands = (block) => `rate 48000 bpm 411 block ${block} loop 0.5 1 play 0.5 run 40000`;
    for (const block of [64, 1000]) expect(peak((await playBand(commands(block))).right)).toBe(0);
  });
});

describe.each(["clap", "vst3"])("%s parameters", (format) => {
  const edited = assemble(`.control before \n ${BAND}`).program;
  const KEYS = "rate 44100 stop midi 0 144 69 127";

  test("automation takes effect at its frame", async () => {
    const { left } = await play(format, band, `${KEYS} set 0 0 0 set 333 0 1 set 444 0 0 run 1000`);
    expectNear([left.findIndex(Boolean), left.findLastIndex(Boolean)], [333, 443], 0);
  });

  test("state comes back, also after an edit that moves the control, whose identity stays", async () => {
    const [, level] = (await play(format, band, `${KEYS} set 0 0 0.125 run 10 list save state`)).lines;
    const { lines, left } = await play(format, edited, `load state list ${KEYS} run 5000`);
    expect(lines.slice(0, 3)).toEqual([
      "loaded",
      expect.stringMatching(/ before 0$/),
      `${level.split(" ")[0]} level 0.125`,
    ]);
    expect(amplitudeAt(left, 440)).toBeCloseTo(0.125, 3);
  });

  test("state that is cut short, damaged or of another plug-in changes nothing", async () => {
    await play(format, band, `${KEYS} set 0 0 0.125 run 10 save state`);
    const good = readFileSync(path("state"));
    const bad = [...good.keys()].flatMap((place) => [
      good.subarray(0, place),
      good.map((byte, at) => (at === place ? byte ^ 0x81 : byte)),
    ]);
    for (const [index, bytes] of bad.entries()) writeFileSync(path(`bad${index}`), bytes);
    const other = await build(format, withHostileNames(band), { name: "other" });
    // It has the same control, and names that try to leave their strings.
    expect(playLibrary(format, other, "list save other").lines.join()).toMatch(/ level .* (音|\\u97f3) /);
    const loads = [...bad.keys()].map((index) => `load bad${index}`).join(" ");
    const { lines } = await play(format, band, `${loads} load other list`);
    expect(lines.slice(0, -1)).toEqual([
      ...Array(bad.length + 1).fill("refused"),
      expect.stringMatching(/ level 0.5$/),
    ]);
  });
});

describe("a song with swing and a synced LFO", () => {
  const song = (bpm) =>
    assemble(`.bpm ${bpm} \n .swing 66%
      .instrument a \n ${SINE} \n lfo rate=1/4 \n mulp \n out \n .end
      .pattern p C4 E4 G4 . . . - B4 \n .track a p*2`).program;
  const written = song(97);

  test.each([97, 173])("at a host's %d BPM sounds as if it were written in that tempo", async (bpm) => {
    const { audio } = await play("clap", written, `rate 44100 block 333 bpm ${bpm} play 0 run 60000`);
    expect(peak(audio)).toBeGreaterThan(0.1);
    expect(firstDifference(audio, rendered(song(bpm), 60000))).toBe(-1);
  });

  test("starts the note that is held where the host starts", async () => {
    const { left } = await play("clap", written, "rate 44100 bpm 30 play 1.1 run 8000");
    expect(Math.abs(cents(frequencyOf(left), 392))).toBeLessThan(1);
  });
});

describe("what plays itself", () => {
  const arpeggio = assemble(
    `.instrument a \n arpeggio subdivision=1 \n ${SINE.replace("decay=0 sustain=128", "decay=50ms sustain=0")} \n out \n .end`,
  ).program;

  test("follows the host's tempo, and is silent while the host is stopped", async () => {
    const { left } = await play("clap", arpeggio, "rate 44100 bpm 200 stop run 10000 play 0 run 30000 stop run 30000");
    expectNear(onsetsOf(left.subarray(0, 40000)), [10000, 23230, 36460], 2);
    expect(peak(left.subarray(43000))).toBe(0);
  });
});

describe.each(GAME_FORMATS)("%s in a game", (format) => {
  test("a parameter repeats the score", async () => {
    const { right } = await play(format, band, `rate 44100 set 0 1 1 run ${6 * BEAT}`);
    expectNear(
      onsetsOf(right),
      [0, 1, 2, 3, 4, 5].map((beat) => beat * BEAT),
    );
  });

  test.each([1, 6, 8])("with %d speakers, it uses the front pair and leaves the rest", async (channels) => {
    const channelsOf = ({ audio }) =>
      Array.from({ length: channels }, (_, side) => audio.filter((_, index) => index % channels === side));
    const [first, ...others] = channelsOf(
      await play(format, effect, `rate 44100 channels ${channels} input 441 run 1000`),
    );
    expect(peak(first)).toBeCloseTo(0.25, 3);
    for (const [index, signal] of others.entries()) {
      expect(peak(signal)).toBeCloseTo(index ? 0.25 / 2 ** index : 0.125, 3);
    }
    const heard = channelsOf(await play(format, band, `rate 44100 channels ${channels} run 1000`)).map(
      (signal) => peak(signal) > 0,
    );
    expect(heard).toEqual(heard.map((_, side) => side === Math.min(1, channels - 1)));
  });
});

describe("FMOD is told that it is idle", () => {
  test("by an instrument after its score, until a cue", async () => {
    const { idleFrom, left } = await play("fmod", band, `rate 44100 block 1000 run ${8 * RATE} set 0 2 1 run 1000`);
    expect(idleFrom).toBeGreaterThan(4 * BEAT);
    expectNear(onsetsOf(left), [8 * RATE]);
  });

  test("by an effect, only after its echo", async () => {
    const { idleFrom, left } = await play("fmod", effect, `rate 44100 input 441 run 1000 input 0 run ${6 * RATE}`);
    expectNear(onsetsOf(left), [1, 0.4 * RATE], 20);
    expect(idleFrom).toBeGreaterThan(0.4 * RATE);
  });
});

test("Unity's effect is silent outside play mode, and starts again with it", async () => {
  const { audio } = await play("unity", band, "rate 44100 run 1000 stop run 1000 play 0 run 3000");
  expect(peak(audio.subarray(2000, 4000))).toBe(0);
  expect(firstDifference(audio.subarray(4000), rendered(band, 3000))).toBe(-1);
});
