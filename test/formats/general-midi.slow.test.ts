// The voices that play a MIDI file that comes without instruments.
import { describe, expect, test } from "vitest";
import { voiceOf } from "../../src/formats/midi/voices.ts";
import { arrangeGeneralMidi, createPlayer, Meter, perform, readMidi, render } from "../../src/index.ts";
import { viewSlot } from "../../src/vm/machine/views.ts";
import { cc, midiFile, off, on, patchChange, playGeneralMidi, port, wheel } from "../support/midi.ts";
import {
  averageSpectrum,
  between,
  decibels,
  peak,
  pitchOf,
  powerBetween,
  RATE,
  risings,
  rms,
  strongestHertz,
} from "../support/sound.ts";

const play = (track, seconds) => playGeneralMidi(midiFile([[cc(91, 0), cc(91, 0, 9), ...track]]), { seconds });
const held = (program, seconds) => play([patchChange(program), on(57), 1000 * seconds], seconds).left;
const strike = (key) => [on(key, 127, 9), 10, off(key, 9)];
const fallOf = (signal, late) => decibels(rms(between(signal, late, late + 0.2)) / rms(between(signal, 0.05, 0.25)));

describe("programs", () => {
  const UNPITCHED = ["block", "tom", "swell", "burst"];
  const programsByVoice = new Map(Array.from({ length: 128 }, (_, program) => [voiceOf({ program }).voice, program]));

  test.each([...programsByVoice].filter(([voice]) => !UNPITCHED.includes(voice)))(
    "%s is in tune, bends and is not far from the others in level",
    (_, program) => {
      const { left } = play([patchChange(program), wheel(-8192), on(71), 600], 0.6);
      expect(Math.abs(pitchOf(strongestHertz(left)) - 9)).toBeLessThan(0.4);
      expect(Math.abs(decibels(rms(left)) + 28)).toBeLessThan(6);
    },
  );

  test.each([4, 6, 12, 13, 14, 24, 25, 28, 32, 45, 46, 47, 55, 104, 108, 114, 116, 127])(
    "program %d, which is plucked or struck, fades under a held key",
    (program) => expect(fallOf(held(program, 2), 1.8)).toBeLessThan(-9),
  );

  test("the piano fades as its string does, by 60 dB in 12 s", () => {
    expect(Math.abs(fallOf(held(0, 2), 1.8) + (60 * 1.75) / 12)).toBeLessThan(2);
  });

  test.each([19, 21, 40, 52, 65, 73, 109, 110, 111])("program %d, which is bowed or blown, holds", (program) => {
    expect(fallOf(held(program, 2), 1.8)).toBeGreaterThan(-3);
  });

  test("a distorted guitar is brighter than a clean one, and sustains", () => {
    const [clean, distorted] = [27, 30].map((program) => held(program, 2));
    const [dull, bright] = [clean, distorted].map((signal) => {
      const spectrum = averageSpectrum(between(signal, 0.5, 1.5));
      return powerBetween(spectrum, 1500, 5000) / powerBetween(spectrum, 100, 1500);
    });
    expect(bright).toBeGreaterThan(30 * dull);
    expect(fallOf(distorted, 1.8)).toBeGreaterThan(fallOf(clean, 1.8) + 8);
  });

  test.each([0, 64, 127])("the wheel at %d gives its share of 50 cents of vibrato, around the bend", (depth) => {
    const times = risings(between(play([patchChange(73), cc(1, depth), wheel(-4096), on(69), 600], 0.6).left, 0.1));
    const pitches = times.slice(1).map((time, index) => pitchOf(RATE / (time - times[index])));
    expect(Math.max(...pitches)).toBeCloseTo(8 + depth / 254, 1);
    expect(Math.min(...pitches)).toBeCloseTo(8 - depth / 254, 1);
  });
});

test("every voice falls asleep after its note, vibrato and all", () => {
  const keys = Array.from({ length: 61 }, (_, index) => 27 + index);
  const programs = Array.from({ length: 128 }, (_, program) => [patchChange(program), on(60), 1, off(60)]);
  const arrangement = arrangeGeneralMidi(readMidi(midiFile([[cc(1, 99), ...programs.flat()], keys.flatMap(strike)])));
  const player = createPlayer(arrangement.program);
  perform(arrangement).conduct(player);
  player.render(new Float32Array(2 * 7 * RATE));
  const { memory, image } = player.runtime;
  const isAwake = ({ voice, base }) => !viewSlot(memory, voice.sleepDepth, base)[0];
  expect(player.instrumentNames.filter((_, index) => isAwake(image.layout.instruments[index]))).toEqual(["room"]);
});

describe("the kit", () => {
  test("it has a low kick and a high hat", () => {
    const [kick, hat] = [36, 42].map((key) => strongestHertz(play(strike(key), 0.2).left));
    expect(kick).toBeLessThan(100);
    expect(hat).toBeGreaterThan(5000);
  });

  test.each([
    [46, 42],
    [46, 44],
    [81, 80],
  ])("the open %d is choked by %d, but not at the same moment", (open, closed) => {
    const [alone, choked, together] = [
      strike(open),
      [...strike(open), 90, ...strike(closed)],
      [on(open, 127, 9), ...strike(closed)],
    ].map((track) => rms(between(play(track, 0.5).left, 0.3)));
    expect(choked).toBeLessThan(alone / 30);
    expect(together).toBe(alone);
  });

  test("a ride is a quiet ring, where a crash is a wash up to the top of the range", () => {
    const [ride, crash] = [51, 49].map((key) => between(play(strike(key), 1).left, 0.1));
    const [ring, wash] = [ride, crash].map((signal) => {
      const spectrum = averageSpectrum(signal);
      return powerBetween(spectrum, 10_000, 20_000) / powerBetween(spectrum, 1000, 10_000);
    });
    expect(wash).toBeGreaterThan(5 * ring);
    expect(rms(ride)).toBeLessThan(0.7 * rms(crash));
  });
});

describe("the mix", () => {
  test("volume counts squared, and pan reaches one side", () => {
    const [full, half] = [127, 64].map((volume) => play([cc(7, volume), cc(10, 0), on(60), 200], 0.2));
    expect(decibels(rms(half.left) / rms(full.left))).toBeCloseTo(40 * Math.log10(64 / 127), 1);
    expect(peak(full.right)).toBeLessThan(peak(full.left) / 1000);
  });

  test.each([
    ["a soft guitar", 24, 60, [0]],
    ["loud organ chords", 19, 127, [0, 4, 7, 12]],
    ["strings", 40, 80, [-12, 0]],
  ])("%s comes out near -18 LUFS", (_, program, velocity, chord) => {
    const beats = Array.from({ length: 32 }, (_, beat) => chord.map((step) => 55 + ((beat * 5) % 12) + step));
    const track = beats.flatMap((keys) => [
      ...keys.map((key) => on(key, velocity)),
      250,
      ...keys.map((key) => off(key)),
    ]);
    const arrangement = arrangeGeneralMidi(readMidi(midiFile([[patchChange(program), ...track]])));
    const meter = new Meter();
    meter.add(render(arrangement.program, perform(arrangement)));
    expect(Math.abs(meter.loudness + 18)).toBeLessThan(3);
  });

  test("five full ports fit, since channels that are set alike then share controls", () => {
    const tracks = Array.from({ length: 80 }, (_, index) => {
      const channel = index % 16;
      return [port(index >> 4), patchChange(73, channel), cc(7, 90 + (index % 2), channel), on(60, 99, channel), 9];
    });
    const { program } = arrangeGeneralMidi(readMidi(midiFile(tracks)));
    expect(program.instruments).toHaveLength(81);
    expect(program.controls.map(({ name }) => name)).toEqual([
      "volume_1",
      "expression_1",
      "pan_1",
      "reverb_1",
      "volume_2",
    ]);
  });

  test("so does every program on every channel, with a voice for each family", () => {
    const tracks = Array.from({ length: 16 }, (_, channel) =>
      Array.from({ length: 128 }, (_, program) => [patchChange(program, channel), on(36, 99, channel), 9]).flat(),
    );
    expect(arrangeGeneralMidi(readMidi(midiFile(tracks))).program.instruments).toHaveLength(15 * 16 + 2);
  });
});
