import { expect, test } from "vitest";
import {
  aliasing,
  averageSpectrum,
  between,
  centsFromScale,
  correlation,
  decibels,
  frequencyOf,
  pitchOf,
  play,
  playEndless,
  powerBetween,
  RATE,
  SCALES,
} from "../support/sound.ts";

test.each(["rate=50Hz", "rate=1kHz", "rate=20kHz", "rate=1kHz spread=0%"])(
  "with `%s` the channels correlate below 0.1",
  (operands) => {
    const { left, right } = playEndless(`weather ${operands} \n out.s`, { seconds: 10 });
    expect(Math.abs(correlation(left, right))).toBeLessThan(0.1);
  },
);

test.each([
  [100, 50, 4800, 0.95],
  [100, 1000, 2000, 0.95],
  [1000, 1000, 2000, 0.95],
  // The densest grains last about a millisecond, which blurs each pitch by several hundred hertz.
  [20000, 50, 4800, 0.85],
  [20000, 2000, 8000, 0.85],
])("at %d a second, the energy lies between %d and %d Hz", (rate, low, high, share) => {
  const { left } = playEndless(`grains rate=${rate}Hz lowest=${low}Hz highest=${high}Hz \n out`, { seconds: 6 });
  const spectrum = averageSpectrum(left);
  expect(powerBetween(spectrum, low, high) / powerBetween(spectrum, 0, RATE / 2)).toBeGreaterThan(share);
});

test("quantised grains are in the scale", () => {
  const { left } = playEndless(
    "grains rate=10Hz spread=0% length=60ms lowest=500Hz highest=2kHz scale=minor semitone=2 \n out",
    { seconds: 4 },
  );
  for (let grain = 0; grain < 40; grain++) {
    const pitch = pitchOf(frequencyOf(between(left, grain / 10 + 0.005, grain / 10 + 0.05)));
    expect(centsFromScale(pitch - 2, SCALES[2])).toBeLessThan(2);
  }
});

test("the work is bounded: however long and many the grains, no more than 24 overlap on average", () => {
  for (const rate of [1000, 20000]) {
    const { left } = playEndless(`grains type=click rate=${rate}Hz length=350ms gain=100% \n out`, { seconds: 4 });
    const overlap = 4 * Math.sqrt(1 + 24 / 4) * (left.reduce((a, b) => a + b) / left.length);
    expect(Math.abs(overlap / 24 - 1)).toBeLessThan(0.06);
  }
});

test("the LFOs move each side's filter on its own", () => {
  const { left, right } = playEndless(
    "weather rate=10kHz cutoff=800Hz resonance=90% whistle=0% gust=25% gust_rate=0.1Hz \n out.s",
    { seconds: 8 },
  );
  for (const [side, rate] of [
    [left, 0.1],
    [right, 0.13],
  ]) {
    for (const seconds of [0.25 / rate, 0.75 / rate]) {
      const spectrum = averageSpectrum(between(side, seconds - 0.2, seconds + 0.2), 4096);
      const centre = (spectrum.indexOf(Math.max(...spectrum)) * RATE) / 4096;
      expect(Math.abs(decibels(centre / (800 * 2 ** Math.sin(2 * Math.PI * rate * seconds))))).toBeLessThan(0.6);
    }
  }
});

test.each(["saw", "square"])("a grain's %s aliases no more than that of `analog`", (type) => {
  const grain = `grains type=${type} rate=2Hz spread=0% length=350ms lowest=1760Hz highest=1760Hz \n out`;
  const [grains, analog] = [grain, `analog type=${type} \n out`].map((body) =>
    play(body, { cells: "A6", seconds: 1.5 }),
  );
  expect(aliasing(grains.left, 1760)).toBeLessThan(aliasing(analog.left, 1760) + 1);
});

test("`skew` gives the right side a rate of its own", () => {
  const { left, right } = playEndless("grains.s type=click rate=40Hz skew=25% spread=0% length=2ms \n out.s", {
    seconds: 2,
  });
  const countIn = (side) => side.filter((sample, frame) => sample && !side[frame - 1]).length;
  expect([countIn(left), countIn(right)]).toEqual([expect.closeTo(80.5, -0.1), expect.closeTo(20.5, -0.1)]);
});
