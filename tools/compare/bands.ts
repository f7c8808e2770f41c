// Compares long renders by the levels of nine bands over time. Two correct renders of a song drift apart in phase,
// so their samples cannot be compared. docs/checking.md describes the levels' file.
import { SpectrumAnalyser } from "../../src/analysis/spectrum.ts";
import { SAMPLE_RATE } from "../../src/units/kit/machine.ts";
import { type Audio, type Verdict, wrongLength } from "./samples.ts";

export interface BandLevels {
  readonly frames: number;
  /** For each `ROW_FRAMES`, the left side's bands and then the right's, in tenths of a decibel. */
  readonly rows: readonly (readonly number[])[];
}

const WINDOW_FRAMES = 4096;
const ROW_FRAMES = 4 * WINDOW_FRAMES;
const EDGE_BINS = [30, 90, 180, 360, 720, 1440, 2880, 5760, 11520, 22050].map((hertz) =>
  Math.round((hertz / SAMPLE_RATE) * WINDOW_FRAMES),
);
/** The analyser gives a full-scale sine a power of 1, where the stored levels give it 1/16. */
const POWER_SCALE = 1 / 16;
const SILENT_POWER = 1e-12;

/** In decibels. Levels further below the reference's loudest are ignored. */
const HEARD_RANGE = 50;
const ALLOWED = { mean: 0.1, percentile99: 1.5 };

const analyser = new SpectrumAnalyser(WINDOW_FRAMES);

function levelsOfSide(audio: Audio, firstFrame: number, side: number): number[] {
  const signal = new Float64Array(ROW_FRAMES).map((_, frame) => audio[2 * (firstFrame + frame) + side]);
  const powers = EDGE_BINS.slice(1).fill(0);
  for (let start = 0; start < ROW_FRAMES; start += WINDOW_FRAMES) {
    const spectrum = analyser.analyse(signal, start);
    for (const band of powers.keys()) {
      for (const power of spectrum.subarray(EDGE_BINS[band], EDGE_BINS[band + 1])) powers[band] += power;
    }
  }
  return powers.map((power) => Math.round(100 * Math.log10(POWER_SCALE * power + SILENT_POWER)));
}

export function bandLevels(audio: Audio): BandLevels {
  const frames = audio.length / 2;
  const rows = Array.from({ length: Math.floor(frames / ROW_FRAMES) }, (_, row) =>
    [0, 1].flatMap((side) => levelsOfSide(audio, row * ROW_FRAMES, side)),
  );
  return { frames, rows };
}

export function compareSpectrum(audio: Audio, reference: BandLevels): Verdict {
  const misfit = wrongLength(audio, reference.frames);
  if (misfit) return misfit;
  if (!audio.every(Number.isFinite)) return { ok: false, text: "a sample is NaN or infinite" };
  const [actual, expected] = [bandLevels(audio), reference].map(({ rows }) => rows.flat());
  const quietest = expected.reduce((a, b) => Math.max(a, b)) - 10 * HEARD_RANGE;
  const heard = [...expected.keys()].filter((cell) => actual[cell] > quietest || expected[cell] > quietest);
  const gaps = Float64Array.from(heard, (cell) => Math.abs(actual[cell] - expected[cell]) / 10).sort();
  const mean = gaps.reduce((a, b) => a + b) / gaps.length;
  const percentile99 = gaps[Math.floor(0.99 * gaps.length)];
  return {
    ok: mean <= ALLOWED.mean && percentile99 <= ALLOWED.percentile99,
    text: `levels differ by ${mean.toFixed(3)} dB on average, and 99% by no more than ${percentile99} dB`,
  };
}
