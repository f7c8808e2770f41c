import { expect, test } from "vitest";
import { amplitudeAt, between, cents, frequencyOf, peak, play, RATE } from "../support/sound.ts";

test.each([
  ["", "A4", 440],
  ["", "C2", 65.406],
  ["transpose=+7st", "A4", 659.255],
  ["detune=-50ct", "A4", 427.474],
])("an oscillator with `%s` plays %s at %d Hz", (operands, cells, hertz) => {
  const { left } = play(`oscillator ${operands} \n out`, { cells, seconds: 0.5 });
  expect(Math.abs(cents(frequencyOf(left), hertz))).toBeLessThan(0.2);
});

test("an LFO ignores the note, and its rate is within half a semitone", () => {
  const { left } = play("oscillator lfo transpose=5Hz \n out", { cells: "C7", seconds: 2 });
  expect(Math.abs(cents(frequencyOf(left), 5))).toBeLessThan(50);
});

test.each([
  ["type=sine", [1, 0, 0]],
  ["type=trisaw color=0", [2 / Math.PI, 1 / Math.PI, 2 / (3 * Math.PI)]],
  ["type=trisaw color=64", [8 / Math.PI ** 2, 0, 8 / (9 * Math.PI ** 2)]],
  ["type=pulse color=64", [4 / Math.PI, 0, 4 / (3 * Math.PI)]],
])("`%s` has the harmonics of its Fourier series", (operands, harmonics) => {
  const { left } = play(`oscillator ${operands} \n out`, { cells: "A2", seconds: 0.5 });
  for (const [index, amplitude] of harmonics.entries()) {
    expect(amplitudeAt(left, 110 * (index + 1))).toBeCloseTo(amplitude, 2);
  }
});

test("unison partials are detuned by -½ of the one before, and the other way on the left", () => {
  const { left, right } = play("oscillator.s detune=+100ct unison=2 \n out.s", { seconds: 1 });
  for (const semitones of [1, -0.5, 0.25]) {
    expect(amplitudeAt(right, 440 * 2 ** (semitones / 12))).toBeCloseTo(1, 2);
    expect(amplitudeAt(left, 440 * 2 ** (-semitones / 12))).toBeCloseTo(1, 2);
  }
});

test("the frequency port adds cycles a frame", () => {
  const { left } = play("loadval value=65 \n send tone.frequency pop \n tone: oscillator \n out");
  expect(frequencyOf(left)).toBeCloseTo(440 + RATE / 64, 1);
});

test("a gate follows its sixteen bits", () => {
  const gates = 0b1100_0101_0011_0110;
  const { left } = play(`oscillator lfo type=gate transpose=-12st gates=${gates} \n out`, { seconds: 1.3 });
  const framesPerStep = 1 / (0.000019 * 16);
  const heard = Array.from({ length: 16 }, (_, step) => Math.round(left[Math.round((step + 0.4) * framesPerStep)]));
  expect(heard).toEqual(Array.from({ length: 16 }, (_, step) => (gates >> step) & 1));
});

test("a sample plays from its start and then goes round its loop; without gm.dls it is silent", () => {
  const samples = Float32Array.from({ length: 64 }, (_, index) => index / 64);
  const body = "oscillator type=sample sample=10,4,3 \n out";
  // At this note the index moves by one word a frame.
  const words = [...play(body, { cells: "C5", samples }).left.subarray(0, 10)].map((sample) => sample * 64);
  expect(words).toEqual([11, 12, 13, 14, 15, 16, 14, 15, 16, 14]);
  expect(peak(play(body).left)).toBe(0);
});

test("noise multiplies one shared integer by 16007, right side first", () => {
  const draws = [1n, 2n, 3n, 4n].map((n) => Math.fround(Number(BigInt.asIntN(32, 16007n ** n)) / -(2 ** 31)));
  const { left, right } = play("noise.s \n out.s");
  expect([right[0], left[0], right[1], left[1]]).toEqual(draws);
});

test("an envelope's ramps take the times that they are given", () => {
  const { left } = play("envelope attack=64 decay=64 sustain=64 release=64 \n out", {
    cells: "A4 . . -",
    seconds: 0.5,
  });
  const release = 0.3 * RATE;
  expect([left[2047], left[4095], left[4095 + 1024], left[release - 1]]).toEqual([0.5, 1, 0.75, 0.5]);
  expect(left[release + 1023]).toBe(0.25);
  expect(peak(between(left, 0.35))).toBe(0);
});
