// Changes the sample rate of a stream, with a Kaiser-windowed sinc.

/** Flat up to this share of the lower rate, and shut from its mirror image: 18.1 and 22.05 kHz at 44.1. */
export const PASSBAND = 0.41;
export const STOPBAND = 0.5;
export const ATTENUATION_DB = 105;
/** The kernel is tabulated this often in each input frame, and read along straight lines. */
export const PHASES = 512;

function besselI0(x: number): number {
  let [sum, term] = [1, 1];
  for (let k = 1; term > 1e-12 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/** One row of `taps` weights for each phase, and one more for the phase of a whole frame. */
function kernelRows(taps: number, cutoff: number): Float32Array {
  const beta = 0.1102 * (ATTENUATION_DB - 8.7);
  return Float32Array.from({ length: (PHASES + 1) * taps }, (_, index) => {
    const distance = (index % taps) - (taps / 2 - 1) - Math.floor(index / taps) / PHASES;
    const window = besselI0(beta * Math.sqrt(Math.max(0, 1 - ((2 * distance) / taps) ** 2))) / besselI0(beta);
    return window * (distance ? Math.sin(2 * Math.PI * cutoff * distance) / (Math.PI * distance) : 2 * cutoff);
  });
}

export const RATE_RANGE = { min: 8000, max: 192_000 };
const PULL_FRAMES = 128;

/** Pulls interleaved frames from `source` as it needs them. Output and input start at the same instant. */
export class Resampler {
  private readonly taps: number;
  private readonly rows: Float32Array;
  private readonly history: Float32Array;
  private readonly pulled: Float32Array;
  /** Frames in `history`, and the first of them under the kernel. */
  private filled: number;
  private start = 0;
  /** How far the next output lies past an input frame, in units of 1 / `toRate`. */
  private remainder = 0;

  /** Both rates are whole numbers. `source` must fill the buffer that it is given. */
  constructor(
    private readonly fromRate: number,
    private readonly toRate: number,
    private readonly channels: number,
    private readonly source: (buffer: Float32Array) => void,
  ) {
    const narrowing = Math.min(1, toRate / fromRate);
    const transition = 2 * Math.PI * (STOPBAND - PASSBAND) * narrowing;
    this.taps = 2 * Math.ceil((ATTENUATION_DB - 8) / (2.285 * transition) / 2);
    this.rows = kernelRows(this.taps, (narrowing * (PASSBAND + STOPBAND)) / 2);
    this.history = new Float32Array(channels * (this.taps + 2 * PULL_FRAMES));
    this.pulled = new Float32Array(channels * PULL_FRAMES);
    this.filled = this.taps / 2 - 1;
  }

  fill(output: Float32Array): void {
    const { taps, rows, history, channels } = this;
    for (let at = 0; at < output.length; at += channels) {
      while (this.start + taps > this.filled) this.pull();
      const phase = (this.remainder * PHASES) / this.toRate;
      const row = Math.floor(phase) * taps;
      for (let channel = 0; channel < channels; channel++) {
        let before = 0;
        let after = 0;
        for (let tap = 0, from = this.start * channels + channel; tap < taps; tap++, from += channels) {
          before += rows[row + tap] * history[from];
          after += rows[row + taps + tap] * history[from];
        }
        output[at + channel] = before + (phase - Math.floor(phase)) * (after - before);
      }
      this.remainder += this.fromRate;
      this.start += Math.floor(this.remainder / this.toRate);
      this.remainder %= this.toRate;
    }
  }

  private pull(): void {
    const { history, channels } = this;
    history.copyWithin(0, this.start * channels, this.filled * channels);
    this.filled -= this.start;
    this.start = 0;
    this.source(this.pulled);
    history.set(this.pulled, this.filled * channels);
    this.filled += PULL_FRAMES;
  }
}

/** A whole mono signal. */
export function resample(signal: Float32Array, fromRate: number, toRate: number): Float32Array {
  if (fromRate === toRate) return signal;
  let next = 0;
  const output = new Float32Array(Math.ceil((signal.length * toRate) / fromRate));
  new Resampler(fromRate, toRate, 1, (buffer) => {
    buffer.fill(0).set(signal.subarray(next, next + buffer.length));
    next += buffer.length;
  }).fill(output);
  return output;
}
