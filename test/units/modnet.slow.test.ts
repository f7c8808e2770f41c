import { expect, test } from "vitest";
import { ALGORITHMS } from "../../src/units/cocoon/operator-patches.ts";
import { averageSpectrum, between, peak, playEndless, powerBetween, RATE, rms } from "../support/sound.ts";

test("the ten algorithms are clearly different, and both parameters change each", () => {
  const bandsOf = (algorithm, x, y) => {
    const signal = between(
      playEndless(`operators a_algorithm=${algorithm} a_x=${x}% a_y=${y}% \n out`, { seconds: 2 }).left,
      0.01,
    );
    const spectrum = averageSpectrum(signal);
    const total = powerBetween(spectrum, 0, RATE / 2);
    expect(rms(signal), algorithm).toBeGreaterThan(0.03);
    expect(peak(signal), algorithm).toBeLessThan(1);
    // Sixth octaves from 100 Hz, down to -50 dB.
    return Array.from(
      { length: 40 },
      (_, band) =>
        10 * Math.log10(1e-5 + powerBetween(spectrum, 100 * 2 ** (band / 6), 100 * 2 ** ((band + 1) / 6)) / total),
    );
  };
  const apart = (a, b) => rms(a.map((level, band) => level - b[band]));
  const names = Object.keys(ALGORITHMS).filter((name) => name !== "written");
  const middles = names.map((name) => bandsOf(name, 50, 50));
  expect(names).toHaveLength(10);
  names.forEach((name, index) => {
    for (let other = 0; other < index; other++) {
      expect(apart(middles[index], middles[other]), `${name}, ${names[other]}`).toBeGreaterThan(5);
    }
    expect(apart(bandsOf(name, 0, 50), bandsOf(name, 100, 50)), `${name} x`).toBeGreaterThan(1);
    expect(apart(bandsOf(name, 50, 0), bandsOf(name, 50, 100)), `${name} y`).toBeGreaterThan(1);
  });
});
