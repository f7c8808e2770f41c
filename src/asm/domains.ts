// What an argument may be, and how its stored number is written in real units. Operands and settings look alike here.
import { FULL, type Operand } from "../units/kit/define.ts";
import { A4_NOTE } from "../units/kit/machine.ts";
import type { Dimension } from "../units/kit/scales.ts";
import type { WholeRange } from "../units/kit/settings.ts";
import { type Instruction, useOf } from "../vm/instruction.ts";
import {
  BEATS_PER_WHOLE_NOTE,
  formatQuantity,
  nearestStored,
  parseQuantity,
  type Quantity,
  secondsInBeats,
} from "./quantities.ts";

export interface Reading {
  readonly dimension: Dimension;
  toReal(stored: number): number;
}

export interface Domain {
  readonly min: number;
  readonly max: number;
  /** The greatest value that real units reach. Only a bare number goes past it. */
  readonly full: number;
  readonly choices: Readonly<Record<string, number>>;
  readonly readings: readonly Reading[];
}

export function operandDomain(
  { scale = [] }: Operand<never>,
  instruction: Pick<Instruction, "settings" | "sides">,
): Domain {
  const scales = typeof scale === "function" ? scale(useOf(instruction) as never) : [scale].flat();
  const readings = scales.map(({ dimension, toReal }) => ({
    dimension,
    toReal: (stored: number) => toReal(stored / FULL),
  }));
  return { min: 0, max: 0xff, full: FULL, choices: {}, readings };
}

export function wholeDomain({ min, max, choices = {}, scales = [] }: WholeRange): Domain {
  return { min, max, full: max, choices, readings: scales };
}

/** A note can stand for its frequency. */
export function readingFor({ readings }: Domain, quantity: Quantity): { reading: Reading; amount: number } | undefined {
  const reading = readings.find(({ dimension }) => dimension === quantity.measure);
  if (reading) return { reading, amount: quantity.amount };
  const hertz = quantity.measure === "note" && readings.find(({ dimension }) => dimension === "hertz");
  return hertz ? { reading: hertz, amount: 440 * 2 ** ((quantity.amount - A4_NOTE) / 12) } : undefined;
}

const INSTANT_SECONDS = 0.002;

export function storedFor({ min, full }: Domain, reading: Reading, amount: number): number | undefined {
  const shortest = reading.toReal(min);
  const isInstant = reading.dimension === "seconds" && shortest <= INSTANT_SECONDS && amount >= 0 && amount < shortest;
  return isInstant ? min : nearestStored(reading.toReal, min, full, amount);
}

export function realText({ dimension, toReal }: Reading, stored: number, digits?: number): string {
  return formatQuantity({ amount: toReal(stored), measure: dimension }, digits);
}

export function rangeText(domain: Domain, reading: Reading): string {
  const ends = [domain.min, domain.full].sort((a, b) => reading.toReal(a) - reading.toReal(b));
  return ends.map((stored) => realText(reading, stored)).join(" to ");
}

const MOST_DIGITS = 7;

/** The shortest text that assembles to `stored`, in real units where there are any. */
export function spell(domain: Domain, stored: number): string {
  const choice = Object.keys(domain.choices).find((name) => domain.choices[name] === stored);
  const [reading] = domain.readings;
  if (choice || !reading || !Number.isFinite(reading.toReal(stored))) return choice ?? String(stored);
  if (reading.dimension === "seconds" && stored === 0 && storedFor(domain, reading, 0) === 0) return "0";
  for (let digits = 1; digits <= MOST_DIGITS; digits++) {
    const text = realText(reading, stored, digits);
    if (reading.dimension === "note") return Number.isInteger(reading.toReal(stored)) ? text : String(stored);
    const amount = (parseQuantity(text.replace(/^[-+]/, ""), 0)?.amount ?? 0) * (text.startsWith("-") ? -1 : 1);
    if (storedFor(domain, reading, amount) === stored) return text;
  }
  return String(stored);
}

/** Sointu's grid of 48 steps to a beat. */
const NOTE_VALUE_STEPS = 192;

/** A time as a note value such as `3/16`, if it is exactly one. */
export function spellNoteValue(domain: Domain, stored: number, bpm: number): string | undefined {
  const [reading] = domain.readings;
  if (reading?.dimension !== "seconds") return undefined;
  const steps = Math.round((reading.toReal(stored) * bpm * NOTE_VALUE_STEPS) / (60 * BEATS_PER_WHOLE_NOTE));
  const seconds = secondsInBeats((steps / NOTE_VALUE_STEPS) * BEATS_PER_WHOLE_NOTE, bpm);
  if (!steps || storedFor(domain, reading, seconds) !== stored) return undefined;
  const greatestDivisor = (a: number, b: number): number => (b ? greatestDivisor(b, a % b) : a);
  const divisor = greatestDivisor(steps, NOTE_VALUE_STEPS);
  return `${steps / divisor}/${NOTE_VALUE_STEPS / divisor}`;
}
