// Draws a render: the two waveforms above a spectrogram, on one time axis.
import { Bitmap, type Colour } from "./bitmap.ts";
import { type Column, HIGHEST_HZ, LOWEST_HZ, mergeColumns, OVERVIEW_BANDS, type Overview } from "./overview.ts";

const PLOT = { left: 96, width: 1200 };
const WAVE = { top: 16, height: 90, gap: 22 };
const SPECTROGRAM_TOP = WAVE.top + 2 * (WAVE.height + WAVE.gap);
const BOTTOM = SPECTROGRAM_TOP + OVERVIEW_BANDS;
const FLOOR_DB = -100;

const PAPER: Colour = [18, 18, 24];
const PANEL: Colour = [32, 32, 42];
const INK: Colour = [200, 200, 210];
const WAVEFORM: Colour = [110, 190, 230];
const CLIPPED: Colour = [240, 80, 70];
const HEAT: readonly Colour[] = [
  [0, 0, 6],
  [40, 16, 84],
  [130, 34, 112],
  [216, 76, 72],
  [250, 168, 40],
  [255, 255, 210],
];

function heat(decibels: number): Colour {
  const position = Math.min(Math.max(1 - decibels / FLOOR_DB, 0), 1) * (HEAT.length - 1);
  const index = Math.min(Math.floor(position), HEAT.length - 2);
  const [from, to] = [HEAT[index], HEAT[index + 1]];
  const mix = (channel: number): number => from[channel] + (position - index) * (to[channel] - from[channel]);
  return [mix(0), mix(1), mix(2)];
}

export function drawPicture(overview: Overview): Bitmap {
  const bitmap = new Bitmap(PLOT.left + PLOT.width + 124, BOTTOM + 36);
  bitmap.fill(0, 0, bitmap.width, bitmap.height, PAPER);
  const columnAt = (x: number): number => Math.floor((x * overview.frames) / overview.framesPerColumn / PLOT.width);
  const columns = Array.from({ length: PLOT.width }, (_, x) =>
    mergeColumns(overview.columns.slice(columnAt(x), Math.max(columnAt(x + 1), columnAt(x) + 1))),
  );
  drawWaveform(bitmap, columns, 0);
  drawWaveform(bitmap, columns, 1);
  drawSpectrogram(bitmap, columns);
  drawTimeAxis(bitmap, overview.frames / overview.rate);
  return bitmap;
}

function labelLeft(bitmap: Bitmap, text: string, y: number): void {
  bitmap.fill(PLOT.left - 6, Math.round(y), 6, 1, INK);
  bitmap.text(text, PLOT.left - 8, y, 1, INK);
}

function drawWaveform(bitmap: Bitmap, columns: readonly Column[], side: number): void {
  const top = WAVE.top + side * (WAVE.height + WAVE.gap);
  const yOf = (sample: number): number =>
    Math.round(top + ((1 - Math.min(Math.max(sample, -1), 1)) * (WAVE.height - 1)) / 2);
  bitmap.fill(PLOT.left, top, PLOT.width, WAVE.height, PANEL);
  columns.forEach(({ extremes }, x) => {
    const [least, greatest] = extremes.subarray(2 * side);
    const colour = least < -1 || greatest > 1 ? CLIPPED : WAVEFORM;
    bitmap.fill(PLOT.left + x, yOf(greatest), 1, yOf(least) - yOf(greatest) + 1, colour);
  });
  for (const label of ["+1", "0", "-1"]) labelLeft(bitmap, label, yOf(Number(label)));
  bitmap.text(side ? "R" : "L", 16, yOf(0), 0, INK);
}

function drawSpectrogram(bitmap: Bitmap, columns: readonly Column[]): void {
  columns.forEach(({ bands, spectra }, x) => {
    bands.forEach((power, band) => {
      bitmap.fill(PLOT.left + x, BOTTOM - 1 - band, 1, 1, heat(10 * Math.log10(power / (spectra || 1))));
    });
  });
  for (const hertz of [50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000]) {
    const y = BOTTOM - (OVERVIEW_BANDS * Math.log(hertz / LOWEST_HZ)) / Math.log(HIGHEST_HZ / LOWEST_HZ);
    labelLeft(bitmap, hertz < 1000 ? `${hertz} Hz` : `${hertz / 1000} kHz`, y);
  }
  const keyLeft = PLOT.left + PLOT.width + 12;
  for (let y = 0; y < OVERVIEW_BANDS; y++) {
    bitmap.fill(keyLeft, SPECTROGRAM_TOP + y, 14, 1, heat((FLOOR_DB * y) / OVERVIEW_BANDS));
  }
  for (let decibels = 0; decibels > FLOOR_DB; decibels -= 20) {
    bitmap.text(`${decibels} dB`, keyLeft + 20, SPECTROGRAM_TOP + (OVERVIEW_BANDS * decibels) / FLOOR_DB, 0, INK);
  }
}

function drawTimeAxis(bitmap: Bitmap, seconds: number): void {
  if (!seconds) return;
  const roughStep = seconds / 12;
  const decade = 10 ** Math.floor(Math.log10(roughStep));
  const step = decade * ([1, 2, 5].find((multiple) => multiple * decade >= roughStep) ?? 10);
  for (let tick = 0; tick * step <= seconds; tick++) {
    const x = Math.round(PLOT.left + (PLOT.width * tick * step) / seconds);
    bitmap.fill(x, BOTTOM, 1, 6, INK);
    bitmap.text(`${Number((tick * step).toPrecision(6))} s`, x, BOTTOM + 18, 0.5, INK);
  }
}
