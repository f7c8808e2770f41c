import FFT from "fft.js";

/** Power spectra under a Hann window, scaled so that a full-scale sine peaks at 1. */
export class SpectrumAnalyser {
  private readonly fft: FFT;
  private readonly window: Float64Array;
  private readonly windowed: Float64Array;
  private readonly complex: Float64Array;
  private readonly power: Float64Array;

  constructor(readonly size: number) {
    this.fft = new FFT(size);
    this.window = new Float64Array(size).map((_, index) => (4 / size) * Math.sin((Math.PI * index) / size) ** 2);
    this.windowed = new Float64Array(size);
    this.complex = new Float64Array(2 * size);
    this.power = new Float64Array(size / 2);
  }

  /** Reads `size` samples from `start` on, wrapping at the end of `samples`. The result is reused by the next call. */
  analyse(samples: ArrayLike<number>, start = 0): Float64Array {
    const { size, window, windowed, complex, power } = this;
    for (let index = 0; index < size; index++) {
      windowed[index] = window[index] * samples[(start + index) % samples.length];
    }
    this.fft.realTransform(complex, windowed);
    for (let bin = 0; bin < power.length; bin++) power[bin] = complex[2 * bin] ** 2 + complex[2 * bin + 1] ** 2;
    return power;
  }
}
