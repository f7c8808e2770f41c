import { expect, test } from "vitest";
import { between, cents, decibels, frequencyOf, IMPULSE, peak, play, RATE, responseAt } from "../support/sound.ts";

const impulseResponse = (unit, options) => play(`${IMPULSE} \n ${unit} \n out`, options).left;

test("the filter's outputs cross at its frequency, with a gain of one over the damping", () => {
  const hertz = (Math.asin((48 / 128) ** 2 / 2) * RATE) / Math.PI;
  for (const output of ["lowpass", "bandpass", "highpass"]) {
    expect(responseAt(impulseResponse(`filter ${output} frequency=48 resonance=32`), hertz)).toBeCloseTo(4, 3);
  }
});

test("a filter with no output named is a low-pass of 12 dB an octave", () => {
  const response = impulseResponse("filter frequency=100Hz");
  expect(responseAt(response, 0)).toBeCloseTo(1, 3);
  expect(decibels(responseAt(response, 2000) / responseAt(response, 1000))).toBeCloseTo(-12, 0);
});

test("a delay repeats after its time, scaled by pregain squared and then by feedback", () => {
  const response = impulseResponse("delay times=2000 pregain=64 feedback=96 dry=32", { seconds: 0.2 });
  for (const [frame, level] of [
    [0, 0.25],
    [2000, 0.25],
    [4000, 0.25 * 0.75],
    [6000, 0.25 * 0.75 ** 2],
  ]) {
    expect(response[frame]).toBeCloseTo(level, 4);
  }
});

test("a stereo delay gives its first times to the left, and a note value follows the tempo", () => {
  const { left, right } = play(`${IMPULSE} \n push \n delay.s times=1/16,100ms+1/16 dry=0 \n out.s`, { seconds: 0.3 });
  expect([left, right].map((side) => side.findIndex(Boolean))).toEqual([4410, 8820]);
});

test("a time of 0 is 65,536 frames, and a trigger leaves the lines alone", () => {
  const response = impulseResponse("delay times=0 dry=0", { cells: "A4 A4", seconds: 1.5 });
  expect(response.findIndex(Boolean)).toBe(65536);
});

test("a delay that tracks the note rings at its pitch", () => {
  const response = impulseResponse("delay times=10787 notetracking feedback=128 damp=0 \n filter frequency=50Hz", {
    cells: "A2",
    seconds: 1,
  });
  expect(Math.abs(cents(frequencyOf(between(response, 0.5)), 110))).toBeLessThan(3);
});

test("hold captures at its frequency", () => {
  const { left } = play("noise \n hold holdfreq=16 \n out", { seconds: 1 });
  expect(left.filter((sample, index) => sample !== left[index - 1]).length).toBe(Math.floor(RATE / 64) + 1);
});

test("the compressor removes its ratio of the excess decibels, and nothing below the threshold", () => {
  const gainAt = (level) =>
    play(`loadval value=${level} \n compressor threshold=32 ratio=75% \n out \n pop`).left.at(-1);
  expect(decibels(gainAt("100%"))).toBeCloseTo(0.75 * decibels(0.25), 2);
  expect(gainAt("12.5%")).toBe(1);
});

test("a stereo compressor adds the powers of both sides", () => {
  const { left, right } = play("loadval.s \n compressor.s threshold=128 ratio=128 \n mulp.s \n out.s");
  expect(peak(between(left, 0.09))).toBeCloseTo(Math.SQRT1_2, 3);
  expect(right).toEqual(left);
});
