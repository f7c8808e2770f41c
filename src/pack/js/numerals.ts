// The shortest text for a number.
import { getOrMake } from "../plan/cache.ts";

/** A constant that was worked out may be this far off, which no one can hear. */
const TOLERANCE = 1e-6;
/** One that was written with no more digits than this stays as it is. */
const WRITTEN_DIGITS = 9;

function exactText(value: number): string {
  const [digits, exponent] = value.toExponential().replace(".", "").split("e");
  const [plain, scientific] = [String(value).replace(/^0\./, "."), `${digits}e${Number(exponent) - digits.length + 1}`];
  return scientific.length < plain.length ? scientific : plain;
}

function rounded(value: number): number {
  if (Number.isInteger(value) || Number(value.toPrecision(WRITTEN_DIGITS)) === value) return value;
  // For a factor near 1, what matters is how far from 1 it is.
  const slack = TOLERANCE * Math.min(value, Math.abs(1 - value));
  for (let digits = 1; ; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.abs(candidate - value) <= slack) return candidate;
  }
}

const known = new Map<number, string>();

export function numeral(value: number, isExact = false): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : `${value < 0 ? "-" : ""}1e999`;
  if (isExact) return (value < 0 ? "-" : "") + exactText(Math.abs(value));
  return getOrMake(known, value, () => (value < 0 ? "-" : "") + exactText(rounded(Math.abs(value))));
}
