// Each file's text events say what is to be heard. They call middle C "C5".
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { assemble, disassemble, load, writeBytecode } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { hertzOf, keysHeard, playGeneralMidi, playMidi, spansOf } from "../support/midi.ts";
import { amplitudeAt, between, cents, frequencyOf, peak, pitchOf, RATE, risings, rms } from "../support/sound.ts";
import { SHARED } from "./material.ts";

const FOLDER = `${SHARED}/data/midi`;
const names = readdirSync(FOLDER).flatMap((file) => /^test-(.*)\.mid$/.exec(file)?.[1] ?? []);
const pathOf = (name) => `${FOLDER}/test-${name}.mid`;
const bytesOf = (name) => readFileSync(pathOf(name));
const play = (name) => playMidi(bytesOf(name));

const playAlone = (name) => playGeneralMidi(bytesOf(name)).left;

const MAJOR = [60, 62, 64, 65, 67, 69, 71, 72];
const scale = MAJOR.map((key) => [key]);
const twoScales = [[], ...MAJOR.map((key) => [key, key + 1])];
const triads = MAJOR.map((_, step) => [0, 2, 4].map((up) => MAJOR[(step + up) % 7] + 12 * Math.floor((step + up) / 7)));
const broken = [[60], [64], [67], [72]];
const piled = [[60], [60, 64], [60, 64, 67], [60, 64, 67, 72]];
const rest = (beats) => new Array(beats).fill([]);

/** The keys that sound in each half second. */
const BEATS = {
  "2-tracks-type-0": twoScales,
  "2-tracks-type-1": twoScales,
  "2-tracks-type-2": [[], ...scale, [], ...MAJOR.map((key) => [key + 1])],
  "c-major-scale": scale,
  "control-40-damper": [...broken, ...rest(5), ...piled, piled[3], piled[3]],
  "control-41-portamento": [...piled, ...rest(5), ...broken],
  "multichannel-chords-0": triads,
  "multichannel-chords-1": triads,
  "multichannel-chords-2": triads,
  "multichannel-chords-3": triads,
  "non-midi-track": scale,
  "running-status-metaevent": scale,
  "running-status-sysex": scale,
  "smpte-offset": scale,
  "track-length": [[60]],
  "vlq-2-byte": scale,
  "vlq-3-byte": scale,
  "vlq-4-byte": scale,
};
const SILENT = { "silence-all-notes-off": 5, "silence-end-of-track": 5, "control-7e-mono-mode-on": 0.5 };
const REFUSED = { empty: /is empty: it has no notes/, "not-a-midi-file": /not a MIDI file/ };
const OTHERS = ["all-gm-percussion", "karaoke-kar", "note-on-velocity", "rpn-00-00-pitch-bend-range"];

test("every file has a check", () => {
  expect([...Object.keys({ ...BEATS, ...SILENT, ...REFUSED }), ...OTHERS].sort()).toEqual(names.sort());
});

test.each(Object.entries(BEATS))("%s plays its notes, on the frame", (name, beats) => {
  const signal = play(name);
  expect(beats.map((_, beat) => keysHeard(signal, beat / 2 + 0.13, beat / 2 + 0.5))).toEqual(beats);
  const spans = spansOf(signal);
  expect(spans.at(-1)[1]).toBe((beats.length * RATE) / 2);
  // A sine's first sample may be 0.
  for (const [start] of spans) expect(start % (RATE / 2)).toBeLessThanOrEqual(1);
});

test.each(Object.entries(BEATS))("%s has the same pitches with no patch", (name, beats) => {
  const signal = playAlone(name);
  beats.forEach((keys, beat) => {
    const part = between(signal, beat / 2 + 0.13, beat / 2 + 0.5);
    for (const key of keys) {
      expect(amplitudeAt(part, hertzOf(key)), `${key} in beat ${beat}`).toBeGreaterThan(rms(part) / 10);
    }
  });
});

test("portamento slides through the pitches between two notes", () => {
  const pitch = pitchOf(frequencyOf(between(play("control-41-portamento"), 5.04, 5.07)));
  expect(pitch).toBeGreaterThan(1);
  expect(pitch).toBeLessThan(3);
});

test("the track's end sets the length", () => {
  expect(play("track-length")).toHaveLength(1.5 * RATE);
});

test.each(Object.entries(SILENT))("%s is silent for %d s", (name, seconds) => {
  const signal = playAlone(name);
  expect([signal.length / RATE, peak(signal)]).toEqual([seconds, 0]);
});

test.each(Object.entries(REFUSED))("%s gets a message", (name, message) => {
  const { run, list } = workspace();
  expect(run("render", pathOf(name), "-o", "out.wav")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
  expect(list()).toEqual([]);
});

test("velocity sets the level", () => {
  const [own, general] = [play, playAlone].map((how) => how("note-on-velocity"));
  const levelAt = (signal, beat) => amplitudeAt(between(signal, beat / 2 + 0.1, beat / 2 + 0.5), hertzOf(60));
  [1, 16, 32, 48, 64, 80, 96, 112, 127].forEach((velocity, beat) => {
    expect(levelAt(own, beat)).toBeCloseTo(velocity / 127, 2);
    if (beat) expect(levelAt(general, beat)).toBeGreaterThan(levelAt(general, beat - 1));
  });
});

test("the wheel reaches each range that is set", () => {
  const signal = play("rpn-00-00-pitch-bend-range");
  [2, 0.64, 12, 24, 36].forEach((range, part) => {
    const times = risings(between(signal, 6 * part + 0.1, 6 * part + 5.4));
    const pitches = times.slice(1).map((time, index) => pitchOf(RATE / (time - times[index])));
    expect(Math.max(...pitches)).toBeCloseTo(range, 1);
    expect(Math.min(...pitches)).toBeCloseTo(-range, 1);
  });
});

test("the karaoke file plays its tune at 90 BPM", () => {
  const signal = play("karaoke-kar");
  const starts = [0, 0.75, 1, 1.5, 2, 2.5, 3, 4, 4.5, 5, 6, 6.5, 7];
  [64, 62, 60, 62, 64, 64, 64, 62, 62, 62, 64, 67, 67].forEach((key, index) => {
    const start = (starts[index] * 60) / 90;
    expect(Math.abs(cents(frequencyOf(between(signal, start + 0.001, start + 0.16)), hertzOf(key)))).toBeLessThan(1);
  });
});

test("each of the 61 drums is struck three times", () => {
  const signal = playAlone("all-gm-percussion");
  for (let drum = 0; drum < 61; drum++) {
    for (const time of [0, 0.5, 1].map((after) => 2.25 * drum + after)) {
      const before = time ? peak(between(signal, time - 0.03, time)) : 0;
      expect(peak(between(signal, time, time + 0.03)), `key ${27 + drum}`).toBeGreaterThan(
        Math.max(0.02, 1.5 * before),
      );
    }
  }
});

test.each(names.filter((name) => !(name in REFUSED)))("%s imports as text, and says where a copy is cut", (name) => {
  const bytes = bytesOf(name);
  const { program, remarks } = load(bytes, { path: "song.mid" });
  expect(writeBytecode(assemble(disassemble(program, remarks)).program)).toEqual(writeBytecode(program));
  for (let length = 1; length < bytes.length; length += 7) {
    expect(() => load(bytes.subarray(0, length), { path: "song.mid" })).toThrow(`cut short at offset ${length}`);
  }
});
