import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { SpectrumAnalyser } from "../../src/analysis/spectrum.ts";
import { decodeWav } from "../../src/index.ts";
import { workspace } from "../support/command.ts";
import { correlation, powerBetween, RATE } from "../support/sound.ts";

const SIZE = 4096;
const EDGES_HERTZ = [110, 220, 440, 880, 1760, 2640, 4186];

/** For each band, its level in dB every 46 ms, down to 40 dB below the loudest of all. */
function levelsOf(sound, frames) {
  const analyser = new SpectrumAnalyser(SIZE);
  const bands = EDGES_HERTZ.slice(1).map(() => []);
  for (let start = 0; start + SIZE <= frames; start += SIZE / 2) {
    const spectrum = analyser.analyse(sound, start);
    for (const [band, powers] of bands.entries()) {
      powers.push(powerBetween(spectrum, EDGES_HERTZ[band], EDGES_HERTZ[band + 1]));
    }
  }
  const loudest = Math.max(...bands.flat());
  return bands.map((powers) => powers.map((power) => 10 * Math.log10(Math.max(power / loudest, 1e-4))));
}

function centred(values) {
  const mean = values.reduce((a, b) => a + b) / values.length;
  return values.map((value) => value - mean);
}

// The lowest octave has filters so narrow that they ring for a syllable, so it has a bound of its own.
test.each([
  ["1", 0.85, 0.8],
  ["0.5", 0.8, 0.6],
])("with a chance of %s, a spoken sentence keeps its band levels over time", (chance, least, leastLow) => {
  const { run, read, path } = workspace();
  execFileSync("espeak-ng", [
    "-w",
    path("speech.wav"),
    "She sells sea shells, and the quick brown fox jumps over the lazy dog.",
  ]);
  run("vocode", "speech.wav", "-o", "speech.mid", "--chance", chance);
  run("render", resolve("programs/talker.iasm"), "--midi", "speech.mid", "-o", "spoken.wav");
  const [speech, spoken] = ["speech.wav", "spoken.wav"].map((name) => decodeWav(read(name)));
  expect(speech.length).toBeGreaterThan(3 * RATE);
  const [wanted, got] = [speech, spoken].map((sound) => levelsOf(sound, speech.length));
  for (const [band, levels] of wanted.entries()) {
    expect(correlation(centred(levels), centred(got[band])), `from ${EDGES_HERTZ[band]} Hz`).toBeGreaterThan(
      band ? least : leastLow,
    );
  }
  expect(correlation(centred(wanted.flat()), centred(got.flat()))).toBeGreaterThan(least);
});
