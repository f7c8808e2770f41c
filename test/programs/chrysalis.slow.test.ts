import { expect, test } from "vitest";
import { render } from "../../src/index.ts";
import { loadFile } from "../../src/node/index.ts";
import { averageSpectrum, correlation, powerBetween, rms, split } from "../support/sound.ts";

const chrysalis = loadFile("programs/chrysalis.iasm").program;
const leftAt = (tension, seed) => split(render(chrysalis, { controls: { tension }, seed, seconds: 8 })).left;

test("with another seed, Chrysalis is other music", () => {
  // The drone is the same for every seed, so the comparison is of what lies above it.
  const treble = (signal) => signal.subarray(2).map((sample, index) => sample - 2 * signal[index + 1] + signal[index]);
  expect(correlation(treble(leftAt(0.45, 1)), treble(leftAt(0.45, 2)))).toBeLessThan(0.3);
});

test("Chrysalis's six regions have clearly different spectra", () => {
  const regions = [0, 0.2, 0.4, 0.6, 0.8, 1].map((tension) => {
    const spectrum = averageSpectrum(leftAt(tension, 0));
    return Array.from(
      { length: 42 },
      (_, band) => 10 * Math.log10(1e-7 + powerBetween(spectrum, 60 * 2 ** (band / 6), 60 * 2 ** ((band + 1) / 6))),
    );
  });
  regions.forEach((bands, index) => {
    for (const other of regions.slice(0, index)) {
      expect(rms(bands.map((level, band) => level - other[band]))).toBeGreaterThan(5);
    }
  });
});
