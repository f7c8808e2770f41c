// How numbers are stored: in the fewest bytes, and with no more bits than matter.

/** Integers, and floats of 32 and 64 bits. */
export type Format = "u8" | "i8" | "i16" | "i32" | "f32" | "f64";

export const FORMAT_BYTES: Record<Format, number> = { u8: 1, i8: 1, i16: 2, i32: 4, f32: 4, f64: 8 };
const SIZE_WORDS: Record<number, string> = { 1: "byte", 2: "word", 4: "dword", 8: "qword" };

/** A constant that was worked out may be this far off, which no one can hear. */
const TOLERANCE = 2 ** -22;

export function isFloatFormat(format: Format): boolean {
  return format[0] === "f";
}

export function memoryOperand(format: Format, address: string): string {
  return `${SIZE_WORDS[FORMAT_BYTES[format]]} [${address}]`;
}

export function plus(address: string, offset: number): string {
  return offset ? `${address}${offset > 0 ? "+" : ""}${offset}` : address;
}

export function isInt32(value: number): boolean {
  return (value | 0) === value;
}

/** The narrowest that holds all the values exactly. */
export function narrowestFormat(values: readonly number[]): Format {
  const within = (least: number, below: number): boolean => values.every((value) => value >= least && value < below);
  if (!values.every(isInt32)) return values.every((value) => Object.is(Math.fround(value), value)) ? "f32" : "f64";
  if (within(0, 0x100)) return "u8";
  if (within(-0x80, 0x80)) return "i8";
  return within(-0x8000, 0x8000) ? "i16" : "i32";
}

const scratch = new DataView(new ArrayBuffer(8));

export function bytesOfNumber(value: number, format: Format): number[] {
  if (format === "f64") scratch.setFloat64(0, value, true);
  else if (format === "f32") scratch.setFloat32(0, value, true);
  else scratch.setInt32(0, value, true);
  return Array.from({ length: FORMAT_BYTES[format] }, (_, at) => scratch.getUint8(at));
}

/** Four bytes at a time, the lowest first, as NASM reads them. */
export function dwordsOf(value: number, format: Format): string[] {
  if (!isFloatFormat(format)) return [String(value)];
  bytesOfNumber(value, format);
  return (format === "f64" ? [0, 4] : [0]).map((at) => `0x${scratch.getUint32(at, true).toString(16)}`);
}

export function isNear(candidate: number, value: number): boolean {
  // For a factor near 1, what matters is how far from 1 it is.
  return Math.abs(candidate - value) <= TOLERANCE * Math.min(Math.abs(value), 16 * Math.abs(1 - value));
}

/** A number so small that it only keeps a sum from being 0. */
export function isGuard(value: number): boolean {
  return Math.abs(value) <= 1e-30;
}

/** The nearby number with the most zeros at its end, which cost the least. */
export function shortened(value: number): number {
  if (Number.isInteger(value) || !Number.isFinite(value)) return value;
  for (let step = 2 ** Math.floor(Math.log2(Math.abs(value))); step; step /= 2) {
    const candidate = Math.round(value / step) * step;
    if (isGuard(value) || isNear(candidate, value)) return candidate;
  }
  return value;
}
