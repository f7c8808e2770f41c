import { describe, expect, test } from "vitest";
import { C3_HZ, pureC3, withC3 } from "../support/pure-bank.ts";
import {
  amplitudeAt,
  between,
  decibels,
  firstDifference,
  frequencyOf,
  IMPULSE,
  largestStep,
  peak,
  play,
  playEndless,
  RATE,
  responseAt,
  rms,
  sharpestBend,
} from "../support/sound.ts";

test("swarm's chance thins its notes, and tilt lowers the high ones", () => {
  const peaks = (operands) => {
    const { left } = withC3(`swarm voices=1 rate=20Hz grain=50ms wet=0% scale=prime ${operands} \n out`, 20);
    return Array.from({ length: 400 }, (_, note) => peak(between(left, note / 20 + 0.01, note / 20 + 0.04)));
  };
  expect(peaks("chance=25%").filter(Boolean).length / 400).toBeCloseTo(0.25, 1);
  expect(new Set(peaks("lowest=C6 highest=C8 tilt=-6dB").map((level) => Math.round(decibels(level) / 6) + 0))).toEqual(
    new Set([0, -1, -2]),
  );
});

describe.each([
  ["swarm", "rate=3Hz lowest=C3 highest=C4 grain=70ms"],
  ["orchestra", "detune=50ct grain=70ms"],
])("%s", (unit, operands) => {
  test("grain edges do not click, even as the offset jumps", () => {
    const { left } = withC3(`noise \n send grain.offset pop \n grain: ${unit}.s ${operands} \n out.s`, 4);
    expect(sharpestBend(left) / peak(left)).toBeLessThan(1.5 * ((2 * Math.PI * 2 * C3_HZ) / RATE) ** 2);
  });

  test("loudness is within 3 dB from 1 to 16 voices", () => {
    const levels = [1, 2, 3, 5, 8, 16].map((voices) => {
      const { left, right } = withC3(`k88_${unit} voices=${voices} ${operands} \n out.s`, 8);
      return decibels(Math.hypot(rms(between(left, 1)), rms(between(right, 1))));
    });
    expect(Math.max(...levels) - Math.min(...levels)).toBeLessThan(3);
  });
});

test.each([
  "swarm.s voices=4 rate=30Hz wet=0% lowest=C1 highest=C8",
  "orchestra.s amount=100% distance=10s scatter=1s rate=50Hz",
  "sampler.s",
])("no offset takes `%s` outside the bank", (line) => {
  // Outside an array, the interpreter reads NaN and WebAssembly reads other memory.
  for (const length of [1, 2, 49, 1000]) {
    const bank = new Float32Array(length).fill(0.5);
    const body = `noise \n dbgain decibels=128 \n send grain.offset \n send grain.fine pop \n grain: ${line} \n out.s`;
    const [defined, fast] = ["interpreter", "wasm"].map((engine) => play(body, { engine, bank, seconds: 0.1 }).left);
    expect(firstDifference(fast, defined)).toBe(-1);
    expect(peak(fast)).toBeGreaterThan(0);
  }
});

test("orchestra's playheads stand their distance apart, and slide within their amount", () => {
  // On a ramp, the output is the position.
  const bank = Float32Array.from({ length: 10 * RATE }, (_, frame) => frame / RATE);
  const positions = (operands) =>
    playEndless(`orchestra.s voices=2 offset=50% grain=10ms scatter=0ms distance=2s ${operands} \n out.s`, {
      bank,
      seconds: 10,
    });
  const still = positions("amount=0%");
  expect([still.left, still.right].map((side) => Math.SQRT2 * side.at(-1))).toEqual([
    expect.closeTo(5, 1),
    expect.closeTo(7, 1),
  ]);
  const slide = between(positions("amount=25% rate=10Hz").left, 0.1).map((value) => Math.SQRT2 * value - 5);
  expect(peak(slide)).toBeGreaterThan(1.1);
  expect(peak(slide)).toBeLessThan(1.27);
});

test("smear's magnitude response is flat within 0.1 dB, though it spreads an impulse far", () => {
  const { left, right } = play(`${IMPULSE} \n push \n smear.s \n out.s`, { seconds: 4 });
  for (let hertz = 21; hertz < 20000; hertz *= 1.37) {
    for (const side of [left, right]) expect(Math.abs(decibels(responseAt(side, hertz)))).toBeLessThan(0.1);
  }
  expect(peak(left)).toBeLessThan(0.05);
  expect(left).not.toEqual(right);
});

test("the sampler plays the bank at the note's pitch, for its length or in a loop", () => {
  const once = play("sampler length=1s \n out", { bank: pureC3, cells: "C4", seconds: 0.6 }).left;
  expect(frequencyOf(between(once, 0, 0.45))).toBeCloseTo(2 * C3_HZ, 1);
  expect(once.findLastIndex(Boolean) / RATE).toBeCloseTo(0.5, 3);
  expect(peak(between(play("sampler length=50ms loop \n out", { bank: pureC3 }).left, 0.09))).toBeCloseTo(1, 2);
});

/** Two tones on C3's harmonics. Four octaves up, the first is heard and the second is past half the sample rate. */
const twoTones = pureC3.map((sample, frame) => sample + Math.sin((2 * Math.PI * 12 * C3_HZ * frame) / RATE));

test.each([
  ["sampler", "transpose=+48st"],
  ["swarm", "voices=1 lowest=C7 highest=C7 rate=1Hz grain=1s vibrato=0ct detune=0ct wet=0%"],
  ["orchestra", "voices=1 octave=4 grain=2s detune=0ct"],
])("with `antialias`, %s keeps what can be heard, and what would fold back is 60 dB down", (unit, operands) => {
  const [plain, filtered] = ["", "antialias"].map(
    (flag) => play(`${unit} ${operands} ${flag} \n out`, { cells: "C3", seconds: 0.6, bank: twoTones }).left,
  );
  const [heard, folded] = [16 * C3_HZ, RATE - 16 * 12 * C3_HZ];
  expect(amplitudeAt(plain, folded)).toBeGreaterThan(amplitudeAt(plain, heard) / 2);
  expect(decibels(amplitudeAt(filtered, folded) / amplitudeAt(filtered, heard))).toBeLessThan(-60);
  expect(amplitudeAt(filtered, heard) / amplitudeAt(plain, heard)).toBeCloseTo(1, 2);
});

test.each(["loop", ""])("with a crossfade, the end of `sampler %s` steps no more than its wave does", (flag) => {
  const stepWith = (more) =>
    largestStep(
      play(`sampler offset=10% length=86ms ${flag} ${more} \n out`, { cells: "C3", seconds: 0.3, bank: pureC3 }).left,
    );
  expect(stepWith("")).toBeGreaterThan(0.5);
  expect(stepWith("crossfade=30ms")).toBeLessThan(1.05 * largestStep(pureC3));
});

test.each([96, 99])("at a feedback of %d percent, each of swarm's echoes is that share of the last", (percent) => {
  // One note of 10 ms, which a delay of 882 whole frames repeats.
  const body = `${IMPULSE} \n send bees.chance pop \n bees: swarm voices=1 chance=0% rate=100Hz grain=5ms delay=20ms strength=0% feedback=${percent}% \n out`;
  const { left } = play(body, { seconds: 0.5, bank: pureC3 });
  const echo = (count) => rms(between(left, 0.02 * count, 0.02 * (count + 1)));
  expect((echo(22) / echo(2)) ** (1 / 20)).toBeCloseTo(percent / 100, 3);
});
