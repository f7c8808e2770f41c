// What an argument may be, and how its stored number is written in real units. Operands and settings look alike here.

import { A4_NOTE } from "../../units/kit/machine.ts";
import { fullOf, largestStored, level, type Operand, tickValue } from "../../units/kit/operands.ts";
import { CURVE, FULL } from "../../units/kit/routines.ts";
import { type Dimension, frameSeconds, scale, toDecibels } from "../../units/kit/scales.ts";
import type { WholeRange } from "../../units/kit/settings.ts";
import { type Instruction, useOf } from "../../vm/program/instruction.ts";
import { CONTROL_DIVISOR, FRAMES_RANGE, HIGHEST_NOTE, LOWEST_NOTE } from "../../vm/program/program.ts";
import {
  BEATS_PER_WHOLE_NOTE,
  exactText,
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
  /** A bare number is `offset + stored·step`. It must be whole, unless it is rounded. */
  readonly bare: {
    readonly offset: number;
    readonly step: number;
    readonly isRounded: boolean;
    /** Or else it is the real value, which this gives. */
    readonly toReal?: Reading["toReal"];
    /** Or else it is stored as it is, whole or not. */
    readonly isExact?: boolean;
  };
}

const AS_STORED: Domain["bare"] = { offset: 0, step: 1, isRounded: false };

function bareOf(operand: Operand): Domain["bare"] {
  const { range } = operand;
  if (range?.isBareReal)
    return { ...AS_STORED, isRounded: true, toReal: (stored) => tickValue(operand, stored / fullOf(operand)) };
  if (!range || range.dimension) return { ...AS_STORED, step: FULL / fullOf(operand) };
  if (range.curve === CURVE.whole) return { ...AS_STORED, offset: range.min };
  return { offset: range.min, step: (range.max - range.min) / fullOf(operand), isRounded: true };
}

export function operandDomain(operand: Operand, instruction: Pick<Instruction, "settings" | "sides">): Domain {
  const { scale: declared = [], range } = operand;
  const scales = typeof declared === "function" ? declared(useOf(instruction)) : [declared].flat();
  const readings = scales.map(({ dimension, toReal }) => ({
    dimension,
    toReal: (stored: number) => toReal(tickValue(operand, stored / fullOf(operand))),
  }));
  const choices = Object.entries(range?.choices ?? {}).map(([name, value]) => [name, value - (range?.min ?? 0)]);
  const max = largestStored(operand);
  return {
    min: 0,
    max,
    full: range || operand.largest ? max : FULL,
    choices: Object.fromEntries(choices),
    readings,
    bare: bareOf(operand),
  };
}

export function wholeDomain({ min, max, choices = {}, scales = [], divisor, isExact }: WholeRange): Domain {
  const bare = divisor || isExact ? { offset: 0, step: 1 / (divisor ?? 1), isRounded: true, isExact } : AS_STORED;
  return { min, max, full: max, choices, readings: scales, bare };
}

export const CONTROL_VALUE: Domain = wholeDomain({ min: 0, max: CONTROL_DIVISOR, divisor: CONTROL_DIVISOR });
export const DURATION: Domain = wholeDomain({ ...FRAMES_RANGE, scales: [frameSeconds] });
export const NOTE: Domain = wholeDomain({
  min: LOWEST_NOTE,
  max: HIGHEST_NOTE,
  scales: [scale("note", (note) => note)],
});
export const VELOCITY: Domain = operandDomain(level(1, ""), { settings: {}, sides: 1 });

/** The stored value for a number written without a unit. The caller checks that it is in range. */
export function storedForBare({ bare, min, max }: Domain, amount: number): number {
  if (bare.isExact) return amount + 0;
  if (bare.toReal) return nearestStored(bare.toReal, min, max, amount) ?? max + 1;
  return Math.round((amount - bare.offset) / bare.step) + 0;
}

/** The most that `toFixed` takes. */
const MOST_DECIMALS = 100;

/** The shortest bare number that stands for `stored`. */
export function bareText(domain: Domain, stored: number): string {
  const { offset, step, toReal, isExact } = domain.bare;
  if (isExact) return exactText(stored);
  const amount = toReal?.(stored) ?? offset + stored * step;
  let decimals = 0;
  while (decimals < MOST_DECIMALS && storedForBare(domain, Number(amount.toFixed(decimals))) !== stored) decimals++;
  return amount.toFixed(decimals);
}

/** The reading that has the quantity's unit of measure. A note can stand for its frequency, and a ratio for its interval. */
export function readingFor({ readings }: Domain, quantity: Quantity): { reading: Reading; amount: number } | undefined {
  const reading = readings.find(({ dimension }) => dimension === quantity.measure);
  if (reading) return { reading, amount: quantity.amount };
  const interval =
    quantity.measure === "ratio" && quantity.amount > 0 && readings.find(({ dimension }) => dimension === "semitones");
  if (interval) return { reading: interval, amount: 12 * Math.log2(quantity.amount) };
  const hertz = quantity.measure === "note" && readings.find(({ dimension }) => dimension === "hertz");
  return hertz ? { reading: hertz, amount: 440 * 2 ** ((quantity.amount - A4_NOTE) / 12) } : undefined;
}

const INSTANT_SECONDS = 0.002;

export function storedFor({ min, full }: Domain, reading: Reading, amount: number): number | undefined {
  const shortest = reading.toReal(min);
  const isInstant = reading.dimension === "seconds" && shortest <= INSTANT_SECONDS && amount >= 0 && amount < shortest;
  return isInstant ? min : nearestStored(reading.toReal, min, full, amount);
}

/** How far rounding may move a value before the writer is told: a tenth of a semitone, and else a third. */
const MOST_SEMITONES_OFF = 0.1;
const MOST_TIMES_OFF = 4 / 3;

export function isFarOff(dimension: Dimension | undefined, wanted: number, real: number): boolean {
  const miss = Math.abs(real - wanted);
  if (dimension === "semitones" || dimension === "note") return miss > MOST_SEMITONES_OFF;
  if (dimension === "decibels") return miss > toDecibels(MOST_TIMES_OFF);
  if (!wanted || (dimension === "seconds" && miss <= INSTANT_SECONDS)) return false;
  return !(real / wanted <= MOST_TIMES_OFF && real / wanted >= 1 / MOST_TIMES_OFF);
}

export function realText({ dimension, toReal }: Reading, stored: number, digits?: number): string {
  return formatQuantity({ amount: toReal(stored), measure: dimension }, digits);
}

export function rangeText(domain: Domain, reading: Reading): string {
  const ends = [domain.min, domain.full].sort((a, b) => reading.toReal(a) - reading.toReal(b));
  return ends.map((stored) => realText(reading, stored)).join(" to ");
}

const MOST_DIGITS = 15;

/** The shortest text that assembles to `stored`, in real units where there are any. */
export function spell(domain: Domain, stored: number): string {
  const choice = Object.keys(domain.choices).find((name) => domain.choices[name] === stored);
  const [reading] = domain.readings;
  if (choice || !reading || !Number.isFinite(reading.toReal(stored))) return choice ?? bareText(domain, stored);
  const isInstant = reading.dimension === "seconds" && stored === 0 && storedFor(domain, reading, 0) === 0;
  if (isInstant && storedForBare(domain, 0) === 0) return "0";
  for (let digits = 1; digits <= MOST_DIGITS; digits++) {
    const text = realText(reading, stored, digits);
    if (reading.dimension === "note") return text;
    const amount = (parseQuantity(text.replace(/^[-+]/, ""), 0)?.amount ?? 0) * (text.startsWith("-") ? -1 : 1);
    const isNear = !isFarOff(reading.dimension, amount, reading.toReal(stored));
    if (isNear && storedFor(domain, reading, amount) === stored) return text;
  }
  return bareText(domain, stored);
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
