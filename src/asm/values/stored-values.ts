// From the value of an argument to the numbers that are stored for it.
import type { ListSetting } from "../../units/kit/settings.ts";
import { plural } from "../../vm/errors.ts";
import { parseNote } from "../../vm/program/names.ts";
import { suggest } from "../../vm/suggest.ts";
import { Mistake, type Report, type Span, textOf } from "../diagnostics.ts";
import { isLibraryFile } from "../expand/included-files.ts";
import { type ArgumentValue, type Calculator, itemsOf } from "./calculator.ts";
import {
  bareText,
  type Domain,
  isFarOff,
  rangeText,
  readingFor,
  realText,
  storedFor,
  storedForBare,
  wholeDomain,
} from "./domains.ts";
import { MEASURE_NAMES, mayBeDecimalComma } from "./quantities.ts";

/** The number that was stored for the argument at `span`. */
export interface StoredValue {
  readonly span: Span;
  readonly domain: Domain;
  readonly stored: number;
}

export interface Assembling {
  readonly calculator: Calculator;
  readonly report: Report;
  /** The number of each of the program's controls. */
  readonly controls: Map<string, number>;
  readonly onStored?: (value: StoredValue) => void;
}

export function choiceIn({ choices }: Domain, name: string): number | undefined {
  return Object.hasOwn(choices, name.toLowerCase()) ? choices[name.toLowerCase()] : undefined;
}

/** All that a domain takes, in words. */
export function describeDomain(domain: Domain): string {
  const choices = Object.keys(domain.choices);
  const real = domain.readings.map((reading) => rangeText(domain, reading));
  const bare = `a ${domain.bare.isRounded ? "" : "whole "}number from ${bareText(domain, domain.min)} to ${bareText(domain, domain.full)}`;
  const isAllNamed = choices.length > domain.full - domain.min;
  const ways = [...choices, ...new Set(real), ...(isAllNamed ? [] : [bare])];
  return ways.length > 1 ? `${ways.slice(0, -1).join(", ")} or ${ways.at(-1)}` : ways[0];
}

export function toStored(value: ArgumentValue, subject: string, domain: Domain, context: Assembling): number {
  const stored = convert(value, subject, domain, context);
  context.onStored?.({ span: value.origin.span, domain, stored });
  return stored;
}

function convert(value: ArgumentValue, subject: string, domain: Domain, { calculator, report }: Assembling): number {
  const text = textOf(value.origin.span);
  const hint = (): string => `${subject} takes ${describeDomain(domain)}`;
  if (value.kind === "path" && Object.keys(domain.choices).length) {
    const name = textOf(value.path.span);
    const chosen = choiceIn(domain, name);
    if (chosen !== undefined) return chosen;
    if (parseNote(name) === undefined) {
      const fix = suggest(name, Object.keys(domain.choices)) ?? hint();
      throw new Mistake(value.origin, `${subject} cannot be \`${name}\``, fix);
    }
  }

  const given = calculator.quantity(value);
  const takesTime = domain.readings.some(({ dimension }) => dimension === "seconds");
  const quantity = takesTime ? calculator.asSeconds(given) : given;
  const { amount, measure } = quantity;
  const { isRounded } = domain.bare;
  const isUsers = !isLibraryFile(value.origin.span.file);
  if (measure === "number" || measure === "fraction" || (measure === "ratio" && isRounded && !domain.readings.length)) {
    const stored = storedForBare(domain, amount);
    if (stored < domain.min || stored > domain.max) {
      throw new Mistake(value.origin, `${amount} is out of range for ${subject}`, hint());
    }
    if (!isRounded && !Number.isInteger(amount)) {
      throw new Mistake(value.origin, `without a unit, ${subject} must be a whole number`, hint());
    }
    if (stored > domain.full) report.warn(value.origin, `${amount} is past the usual range of ${subject}`, hint());
    if (isUsers && amount === 1) warnOfOne(value, subject, domain, report);
    if (isUsers && isRounded && amount && !Number(bareText(domain, stored))) {
      report.warn(value.origin, `\`${text}\` rounds to 0`, hint());
    }
    return stored;
  }

  const match = readingFor(domain, quantity);
  if (!match) {
    const wanted = domain.readings.length ? MEASURE_NAMES[domain.readings[0].dimension] : "a plain number";
    throw new Mistake(value.origin, `\`${text}\` is ${MEASURE_NAMES[measure]}, but ${subject} is ${wanted}`, hint());
  }
  const stored = storedFor(domain, match.reading, match.amount);
  if (stored === undefined) throw new Mistake(value.origin, `\`${text}\` is out of range for ${subject}`, hint());
  const { reading } = match;
  const real = reading.toReal(stored);
  if (!Number.isFinite(real) || (isUsers && isFarOff(reading.dimension, match.amount, real))) {
    const isRising = reading.toReal(domain.full) > reading.toReal(domain.min);
    const beyond = stored + (match.amount > real === isRising ? 1 : -1);
    const other = beyond < domain.min || beyond > domain.full ? 2 * stored - beyond : beyond;
    const message = `\`${text}\` rounds to ${realText(reading, stored)}`;
    report.warn(value.origin, message, `the next value that can be stored is ${realText(reading, other)}`);
  }
  return stored;
}

/** Elsewhere a level of 1 is all of it. Here it is one step of 128. */
function warnOfOne({ origin }: ArgumentValue, subject: string, domain: Domain, report: Report): void {
  const [share, decibels] = ["ratio", "decibels"].map((kind) =>
    domain.readings.find(({ dimension }) => dimension === kind),
  );
  const reading = share ?? decibels;
  if (!reading || domain.bare.isRounded) return;
  const message = `without a unit, ${subject} runs from 0 to 128, so 1 is ${realText(reading, storedForBare(domain, 1))}`;
  report.warn(origin, message, `for a factor of 1, write \`${share ? "100%" : "0dB"}\``);
}

export function toStoredList(
  value: ArgumentValue,
  subject: string,
  setting: ListSetting,
  context: Assembling,
): number[] {
  const choices = setting.choices ?? {};
  if (value.kind === "path" && setting.choices) {
    const name = textOf(value.path.span).toLowerCase();
    if (Object.hasOwn(choices, name)) return [...choices[name]];
    const hint = suggest(name, Object.keys(choices), "it takes a list, or");
    throw new Mistake(value.origin, `${subject} cannot be \`${name}\``, hint);
  }
  const items = itemsOf(value);
  const text = textOf(value.origin.span);
  if (mayBeDecimalComma(text)) {
    const hint = `write \`${text.replace(",", ".")}\` for one value, or put a space after the comma for two`;
    throw new Mistake(value.origin, `\`${text}\` may be a decimal comma or a list`, hint);
  }
  const { minLength, maxLength } = setting;
  if (items.length < minLength || items.length > maxLength) {
    const wanted = minLength === maxLength ? minLength : `${minLength} to ${maxLength}`;
    throw new Mistake(value.origin, `${subject} has ${plural(items.length, "value")}, but takes ${wanted}`);
  }
  const domain = wholeDomain(setting.item);
  if (setting.at) return toStoredPoints(items, subject, wholeDomain(setting.at), domain, context).flat();
  return items.map((item) => toStored(item, subject, domain, context));
}

export function toStoredPoints(
  items: readonly ArgumentValue[],
  subject: string,
  at: Domain,
  domain: Domain,
  context: Assembling,
): number[][] {
  const position = (value: ArgumentValue): number => toStored(value, "a position", at, context);
  return readPoints(items, subject, position, (value) => toStored(value, subject, domain, context));
}

export function readPoints(
  items: readonly ArgumentValue[],
  subject: string,
  readPosition: (value: ArgumentValue) => number,
  readValue: (value: ArgumentValue) => number,
): number[][] {
  let previous = Number.NEGATIVE_INFINITY;
  return items.map((item) => {
    if (item.kind !== "point") {
      throw new Mistake(item.origin, `${subject} takes points`, "write each as `POSITION:VALUE`");
    }
    const position = readPosition(item.at);
    if (position < previous) {
      throw new Mistake(item.at.origin, "this point comes before the last one", "positions must not fall");
    }
    previous = position;
    return [position, readValue(item.value)];
  });
}
