// A render reduced to the columns of a picture, in constant memory: as it grows, neighbouring columns merge.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { SpectrumAnalyser } from "./spectrum.ts";

export interface Column {
  /** Left's least and greatest sample, then right's. */
  readonly extremes: Float32Array;
  /** For each band from the lowest up, its power summed over `spectra`. */
  readonly bands: Float64Array;
  spectra: number;
}

export const OVERVIEW_BANDS = 420;
export const LOWEST_HZ = 30;
export const HIGHEST_HZ = 20000;
const FFT_SIZE = 4096;
const MOST_COLUMNS = 2400;

export class Overview {
  /** @internal */
  columns: Column[] = [];
  /** @internal */
  framesPerColumn = 64;
  frames = 0;

  private readonly analyser = new SpectrumAnalyser(FFT_SIZE);
  private readonly recent = new Float64Array(FFT_SIZE);
  private readonly bandEdges: number[];

  constructor(readonly rate = SAMPLE_RATE) {
    const hertzAt = (band: number): number => LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** (band / OVERVIEW_BANDS);
    this.bandEdges = Array.from({ length: OVERVIEW_BANDS + 1 }, (_, band) => (hertzAt(band) * FFT_SIZE) / rate);
  }

  add(audio: Float32Array): void {
    for (let index = 0; index < audio.length; index += 2) {
      if (this.frames >= this.columns.length * this.framesPerColumn) this.addColumn();
      const { extremes } = this.columns[this.columns.length - 1];
      let mono = 0;
      for (let side = 0; side < 2; side++) {
        const sample = audio[index + side];
        if (sample < extremes[2 * side]) extremes[2 * side] = sample;
        if (sample > extremes[2 * side + 1]) extremes[2 * side + 1] = sample;
        mono += sample / 2;
      }
      this.recent[this.frames++ % FFT_SIZE] = mono;
      if (this.frames % Math.min(this.framesPerColumn, FFT_SIZE / 2) === 0) this.addSpectrum();
    }
  }

  private addColumn(): void {
    if (this.columns.length === MOST_COLUMNS) {
      const old = this.columns;
      this.columns = Array.from({ length: MOST_COLUMNS / 2 }, (_, index) =>
        mergeColumns(old.slice(2 * index, 2 * index + 2)),
      );
      this.framesPerColumn *= 2;
    }
    this.columns.push(mergeColumns([]));
  }

  private addSpectrum(): void {
    // A spectrum belongs to the middle of its window.
    const column = this.columns[Math.floor((this.frames - 1 - FFT_SIZE / 2) / this.framesPerColumn)];
    if (!column) return;
    const power = this.analyser.analyse(this.recent, this.frames % FFT_SIZE);
    for (let band = 0; band < OVERVIEW_BANDS; band++) {
      const edge = this.bandEdges[band];
      const bin = Math.floor(edge);
      if (bin + 1 >= power.length) break;
      let strongest = power[bin] + (edge - bin) * (power[bin + 1] - power[bin]);
      for (let inner = bin + 1; inner < Math.min(this.bandEdges[band + 1], power.length); inner++) {
        strongest = Math.max(strongest, power[inner]);
      }
      column.bands[band] += strongest;
    }
    column.spectra++;
  }
}

export function mergeColumns(columns: readonly Column[]): Column {
  const extremes = Float32Array.of(Infinity, -Infinity, Infinity, -Infinity);
  const merged = { extremes, bands: new Float64Array(OVERVIEW_BANDS), spectra: 0 };
  for (const column of columns) {
    for (let index = 0; index < 4; index++) {
      extremes[index] = (index % 2 ? Math.max : Math.min)(extremes[index], column.extremes[index]);
    }
    for (let band = 0; band < OVERVIEW_BANDS; band++) merged.bands[band] += column.bands[band];
    merged.spectra += column.spectra;
  }
  return merged;
}
