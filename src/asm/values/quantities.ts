// Numbers with units of measure: reading them, writing them, and finding the stored value that is nearest.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import type { Dimension } from "../../units/kit/scales.ts";
import { noteName } from "../../vm/program/names.ts";
import { DEFAULT_BEATS_PER_BAR, DEFAULT_ROWS_PER_BEAT, framesInBeats } from "../../vm/program/program.ts";

/** A `fraction` is one whole number over another: a note value where a time is wanted, and else a number. */
export type Measure = Dimension | "number" | "fraction";

export interface Quantity {
  readonly amount: number;
  readonly measure: Measure;
  /** For a time that was written in bars, beats, rows or note values: exactly that, at any tempo. */
  readonly count?: MusicalCount;
}

/** Bars are kept apart from rows, since a song's bars need not all be alike. */
export interface MusicalCount {
  readonly bars: number;
  readonly rows: number;
}

/** The rows of the song, at its start. */
export interface RowGrid {
  readonly rowsPerBeat: number;
  readonly rowsPerBar: number;
}

export const DEFAULT_GRID: RowGrid = {
  rowsPerBeat: DEFAULT_ROWS_PER_BEAT,
  rowsPerBar: DEFAULT_BEATS_PER_BAR * DEFAULT_ROWS_PER_BEAT,
};

export const BEATS_PER_WHOLE_NOTE = 4;

const SUFFIXES = new Map<string, { measure: Measure; factor: number }>([
  ["", { measure: "number", factor: 1 }],
  ["ms", { measure: "seconds", factor: 0.001 }],
  ["s", { measure: "seconds", factor: 1 }],
  ["min", { measure: "seconds", factor: 60 }],
  ["hz", { measure: "hertz", factor: 1 }],
  ["khz", { measure: "hertz", factor: 1000 }],
  ["db", { measure: "decibels", factor: 1 }],
  ["st", { measure: "semitones", factor: 1 }],
  ["ct", { measure: "semitones", factor: 0.01 }],
  ["oct", { measure: "semitones", factor: 12 }],
  ["%", { measure: "ratio", factor: 0.01 }],
  ["x", { measure: "ratio", factor: 1 }],
]);

export const SUFFIX_LIST = "ms, s, min, bars, beats, rows, Hz, kHz, dB, st, ct, oct, % and x";

export const MEASURE_NAMES: Record<Measure, string> = {
  number: "a number",
  fraction: "a number",
  seconds: "a time",
  hertz: "a frequency",
  decibels: "a level in dB",
  semitones: "an interval",
  ratio: "a percentage",
  note: "a note",
};

export function secondsInBeats(beats: number, bpm: number): number {
  return framesInBeats(beats, bpm) / SAMPLE_RATE;
}

/** Returns nothing if the suffix is unknown. */
export function parseQuantity(text: string, bpm: number, grid = DEFAULT_GRID): Quantity | undefined {
  if (/^0x[\da-f]+$|^0b_*[01][01_]*$/i.test(text))
    return { amount: Number(text.replaceAll("_", "")), measure: "number" };
  const [, digits, suffix] = /^([\d.]+)(.*)$/.exec(text) ?? [];
  const amount = Number(digits);
  const unit = SUFFIXES.get(suffix.toLowerCase());
  if (unit) return { amount: amount * unit.factor, measure: unit.measure };
  if (/^bars?$/i.test(suffix)) return musicalTime({ bars: amount, rows: 0 }, bpm, grid);
  if (/^rows?$/i.test(suffix)) return musicalTime({ bars: 0, rows: amount }, bpm, grid);
  return /^beats?$/i.test(suffix) ? musicalTime({ bars: 0, rows: amount * grid.rowsPerBeat }, bpm, grid) : undefined;
}

export function beatsIn({ bars, rows }: MusicalCount, { rowsPerBar, rowsPerBeat }: RowGrid): number {
  return (bars * rowsPerBar + rows) / rowsPerBeat;
}

export function musicalTime(count: MusicalCount, bpm: number, grid: RowGrid): Quantity {
  return { amount: secondsInBeats(beatsIn(count, grid), bpm), measure: "seconds", count };
}

/** Writes a quantity in the unit that suits its size, to `digits` significant digits. */
export function formatQuantity({ amount, measure }: Quantity, digits = 3): string {
  const size = Math.abs(amount);
  const show = (value: number, suffix: string, isSigned = false): string => {
    if (!Number.isFinite(value)) return `${value < 0 ? "-" : "+"}∞${suffix}`;
    const wholeDigits = Math.floor(Math.log10(Math.abs(value) || 1)) + 1;
    const shown = Math.max(digits, Math.min(wholeDigits, 2));
    const fixed = Number(value.toPrecision(shown)).toFixed(Math.min(Math.max(shown - wholeDigits, 1), 100));
    const text = fixed.replace(/\.?0+$/, "");
    return `${isSigned && value > 0 ? "+" : ""}${text === "-0" ? "0" : text}${suffix}`;
  };
  // 999.9 Hz is 1kHz, and not 1000Hz, once it is rounded.
  const rounded = Number(size.toPrecision(Math.max(digits, 2)));
  switch (measure) {
    case "seconds":
      return rounded < 1 ? show(amount * 1000, "ms") : show(amount, "s");
    case "hertz":
      return rounded < 1000 ? show(amount, "Hz") : show(amount / 1000, "kHz");
    case "decibels":
      return show(amount, "dB", true);
    case "semitones":
      return size < 1 && size > 0 ? show(amount * 100, "ct", true) : show(amount, "st", true);
    case "ratio":
      return size <= 2 ? show(amount * 100, "%") : show(amount, "x");
    case "note":
      return (
        noteName(Math.round(amount)) +
        (Number.isInteger(amount) ? "" : show(100 * (amount - Math.round(amount)), "ct", true))
      );
    default:
      return show(amount, "");
  }
}

/** The whole number from `min` to `max` at which a monotonic function is nearest to `wanted`, if that is in reach. */
export function nearestStored(
  toReal: (stored: number) => number,
  min: number,
  max: number,
  wanted: number,
): number | undefined {
  const direction = Math.sign(toReal(max) - toReal(min));
  const isPast = (stored: number): boolean => direction * (toReal(stored) - wanted) > 0;
  const reach = (end: number, neighbour: number): number => {
    const halfStep = (toReal(end) - toReal(neighbour)) / 2;
    return toReal(end) + (Number.isFinite(halfStep) ? halfStep : 0);
  };
  if (direction * (reach(min, min + 1) - wanted) > 0 || direction * (wanted - reach(max, max - 1)) > 0) {
    return undefined;
  }
  let [low, high] = [min, max];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isPast(middle + 0.5)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** `1,5s` could be one value or two, so the assembler takes it for neither. */
export function mayBeDecimalComma(list: string): boolean {
  return /^\d+,\d+[a-z%]+$/i.test(list);
}

/** The shortest decimal that is read back as the same number. It has no exponent, which arguments cannot have. */
export function exactText(value: number): string {
  const [digits, exponent] = Math.abs(value).toExponential().replace(".", "").split("e");
  const wholeDigits = Number(exponent) + 1;
  const padded = "0".repeat(Math.max(1 - wholeDigits, 0)) + digits.padEnd(wholeDigits, "0");
  const point = Math.max(wholeDigits, 1);
  return `${value < 0 ? "-" : ""}${padded.slice(0, point)}${point < padded.length ? "." : ""}${padded.slice(point)}`;
}
