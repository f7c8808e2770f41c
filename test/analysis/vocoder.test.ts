import { expect, test } from "vitest";
import { bandAt, bandLevels } from "../../src/analysis/vocoder-bands.ts";
import { encodeWav, readMidi, vocode } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { hertzOf } from "../support/midi.ts";
import { decibels, RATE } from "../support/sound.ts";

/** Sines, by key and amplitude, that start and stop abruptly. */
function chord(amplitudes, seconds = 0.6) {
  const tones = Object.entries(amplitudes).map(([key, amplitude]) => [
    (2 * Math.PI * hertzOf(Number(key))) / RATE,
    amplitude,
  ]);
  return Float32Array.from({ length: seconds * RATE }, (_, frame) =>
    tones.reduce((sum, [step, amplitude]) => sum + amplitude * Math.sin(step * frame), 0),
  );
}

const keysIn = (notes) => [...new Set(notes.flat().map(({ key }) => key))].sort((a, b) => a - b);

test("a band has the response of an eight-pole Butterworth filter", () => {
  const band = bandAt(69);
  for (const key of [69, 69.5, 68.5, 70, 67]) {
    const [[level]] = bandLevels(chord({ [key]: 1 }, 1), [band], [0.6], 0.2);
    const offCentre = ((hertzOf(key) / 440 - 440 / hertzOf(key)) * 440) / band.widthHertz;
    expect(decibels(level)).toBeCloseTo(-10 * Math.log10(1 + offCentre ** 8), 1);
  }
});

test.each([[[60, 64, 67]], [[45, 52, 57, 108]], [[72, 73, 75, 77]]])(
  "the chord %j becomes just those notes",
  (keys) => {
    expect(keysIn(vocode(chord(Object.fromEntries(keys.map((key) => [key, 0.2]))), { chance: 1 }))).toEqual(keys);
  },
);

test("so does one that starts and stops within the recording", () => {
  const sound = new Float32Array(RATE);
  sound.set(chord({ 57: 0.2, 61: 0.2, 64: 0.2 }), 0.2 * RATE);
  expect(keysIn(vocode(sound))).toEqual([57, 61, 64]);
});

test("velocities follow amplitudes, and low and high notes come on time", () => {
  const sound = new Float32Array(1.4 * RATE);
  sound.set(chord({ 48: 0.4, 96: 0.1 }, 0.8), 0.3 * RATE);
  const steps = vocode(sound, { chance: 1, frequency: 20 });
  const [low, high] = steps[14].map(({ velocity }) => velocity);
  expect(low / high).toBeCloseTo(4, 0);
  for (const [key, full] of [
    [48, low],
    [96, high],
  ]) {
    const isOn = (notes) => notes.some((note) => note.key === key && note.velocity > full / 2);
    expect([steps.findIndex(isOn), steps.findLastIndex(isOn)]).toEqual([6, 21]);
  }
});

test("chance thins the notes out, by the seed", () => {
  const sound = chord({ 80: 0.1, 84: 0.1, 88: 0.1, 92: 0.1, 96: 0.1, 100: 0.1 }, 1);
  const [first, again, other] = [1, 1, 2].map((seed) => vocode(sound, { frequency: 100, chance: 0.3, seed }));
  expect(Math.abs(first.flat().length / 600 - 0.3)).toBeLessThan(0.05);
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test("a longer window smears a short tone", () => {
  const sound = new Float32Array(RATE);
  sound.set(chord({ 96: 0.5 }, 0.1), 0.4 * RATE);
  const lengthWith = (window) =>
    vocode(sound, { chance: 1, frequency: 50, window }).filter((notes) => notes.some(({ velocity }) => velocity > 20))
      .length / 50;
  expect(lengthWith(0.01)).toBeCloseTo(0.1, 1);
  expect(lengthWith(0.3)).toBeCloseTo(0.4, 1);
});

test("silence and wrong options are refused", () => {
  expect(() => vocode(new Float32Array(999))).toThrow("the recording is silent from 110 to 4186 Hz");
  expect(() => vocode(chord({}), { chance: 50 })).toThrow("the chance must be a number from 0 to 1");
  expect(() => vocode(chord({}), { scale: "lydian" })).toThrow("there is no scale `lydian`");
});

test("the command writes a MIDI file, in a scale", () => {
  const mono = chord({ 61: 0.3, 70: 0.3 });
  const { run, read } = workspace({
    "in.wav": encodeWav(Float32Array.from({ length: 2 * mono.length }, (_, index) => mono[index >> 1])),
  });
  const options = "--frequency 10 --chance 100% --window 40ms --scale fifth --root D".split(" ");
  expect(run("vocode", "in.wav", "-o", "out.mid", ...options).stderr).toContain("12 notes in 0.60 s, up to 2 at once");
  const { notes } = readMidi(read("out.mid"));
  expect(keysIn(notes)).toEqual([62, 69]);
  expect(notes.at(-1).start).toBeCloseTo(0.5, 6);
});
