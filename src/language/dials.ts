// A number in the text as something to turn: what it became, and how to write its neighbours.
import { bareText, type Domain, readingFor, realText, spell, storedFor, storedForBare } from "../asm/values/domains.ts";
import { parseQuantity } from "../asm/values/quantities.ts";
import type { StoredValue } from "../asm/values/stored-values.ts";
import { fullOf } from "../units/kit/operands.ts";
import { FULL } from "../units/kit/routines.ts";
import type { EditedSource } from "./source.ts";
import { statementAt, wordAt } from "./words.ts";

export interface Dial {
  /** The text, so many steps from where it started. */
  textAt(steps: number): string;
  /** What that text becomes, if the assembler has said. */
  meaningAt(steps: number): string | undefined;
  /** Where that is in its range, from 0 to 1, if it has one. */
  shareAt?(steps: number): number;
  /** Its amount in its first real unit, such as seconds or hertz, if it has one. */
  amountAt?(steps: number): number;
}

const SHOWN_DIGITS = 4;

function meaningOf(domain: Domain, stored: number): string {
  const real = domain.readings.map((reading) => realText(reading, stored, SHOWN_DIGITS));
  return [...real, real.length ? `stored as ${bareText(domain, stored)}` : spell(domain, stored)].join(" · ");
}

/** A wide operand has values between the steps, so a rounder one that is near enough is written instead. */
function roundText(domain: Domain, stored: number, stepSize: number): string {
  const [reading] = domain.readings;
  const isNear = (other?: number): boolean => other !== undefined && Math.abs(other - stored) < stepSize / 2;
  for (const digits of stepSize > 1 && stored > domain.min && stored < domain.full ? [2, 3] : []) {
    const amount = reading
      ? Number(reading.toReal(stored).toPrecision(digits))
      : Number(Number(bareText(domain, stored)).toFixed(digits));
    const rounded = reading ? storedFor(domain, reading, amount) : storedForBare(domain, amount);
    if (isNear(rounded)) return spell(domain, rounded as number);
  }
  return spell(domain, stored);
}

/** Goes through the values that can be stored, in the unit of measure that the text is in. */
export function storedDial(text: string, { domain, stored }: Omit<StoredValue, "span">): Dial {
  const unsigned = text.replace(/^[^\d.](?=[\d.])/, "");
  const quantity = parseQuantity(unsigned, 1);
  const reading = quantity && readingFor(domain, quantity)?.reading;
  const size = Math.max(1, Math.round((domain.full - domain.min) / FULL));
  const direction = reading && reading.toReal(domain.full) < reading.toReal(domain.min) ? -1 : 1;
  const storedAt = (steps: number): number =>
    Math.min(Math.max(stored + direction * steps * size, domain.min), Math.max(domain.full, stored));
  return {
    textAt: (steps) =>
      steps ? roundText({ ...domain, choices: {}, readings: reading ? [reading] : [] }, storedAt(steps), size) : text,
    meaningAt: (steps) => meaningOf(domain, storedAt(steps)),
    shareAt(steps) {
      const share = Math.min((storedAt(steps) - domain.min) / (domain.full - domain.min), 1);
      return direction > 0 ? share : 1 - share;
    },
    amountAt: domain.readings[0] && ((steps) => domain.readings[0].toReal(storedAt(steps))),
  };
}

/** Counts in the last digit that is written. It goes below zero only if it has a sign, or is a level or an interval. */
function digitDial(text: string): Dial {
  const [, sign, digits, suffix] = /^([^\d.]?)([\d.]+)(.*)$/.exec(text) as RegExpExecArray;
  const decimals = digits.split(".")[1]?.length ?? 0;
  const start = Number(digits) * (sign && sign !== "+" ? -1 : 1);
  return {
    textAt(steps) {
      if (!steps || /^0[xb]./i.test(digits + suffix)) return text;
      const amount = Math.max(
        start + steps / 10 ** decimals,
        sign || /^(dB|st|ct|oct)$/i.test(suffix) ? Number.NEGATIVE_INFINITY : 0,
      );
      return `${sign === "+" && amount >= 0 ? sign : ""}${amount.toFixed(decimals)}${suffix}`;
    },
    meaningAt: () => undefined,
  };
}

export function dialFor(text: string, value?: StoredValue): Dial {
  if (!value) return digitDial(text);
  const stored = storedDial(text, value);
  // A count of frames has too many values to go through.
  if (value.domain.full - value.domain.min <= fullOf({ wide: true })) return stored;
  return { ...digitDial(text), meaningAt: (steps) => (steps ? undefined : stored.meaningAt(0)) };
}

/** The steps at which `measure`, such as a dial's share, is nearest to `wanted`. */
export function stepsTo(wanted: number, measure: (steps: number) => number): number {
  const miss = (steps: number): number => Math.abs(measure(steps) - wanted);
  let best = 0;
  for (let steps = 1; steps <= 2 * FULL; steps++) {
    for (const signed of [steps, -steps]) if (miss(signed) < miss(best)) best = signed;
  }
  return best;
}

export interface WrittenNumber {
  readonly from: number;
  readonly to: number;
  readonly dial: Dial;
}

/** With its sign, if that is not an operator. */
export function numberAt(source: EditedSource, position: number): WrittenNumber | undefined {
  const { text } = source.file;
  const word = wordAt(statementAt(source.lines, position), position, "number");
  if (!word) return undefined;
  const isSigned = /[=:,(]\s?[-+\u2212]$/.test(text.slice(Math.max(word.from - 3, 0), word.from));
  const from = isSigned ? word.from - 1 : word.from;
  return { from, to: word.to, dial: dialFor(text.slice(from, word.to), source.valueAt(from, word.to)) };
}
