// A send's amount in the units of its target: how far a signal of 1 should move the target from its written value.

import { fullOf } from "../../units/kit/operands.ts";
import { FULL } from "../../units/kit/routines.ts";
import type { Instruction } from "../../vm/program/instruction.ts";
import { baseOf } from "../../vm/program/instruction.ts";
import { Mistake, textOf } from "../diagnostics.ts";
import type { ArgumentValue } from "./calculator.ts";
import type { Domain } from "./domains.ts";
import { operandDomain } from "./domains.ts";
import type { Measure, Quantity } from "./quantities.ts";
import { MEASURE_NAMES, nearestStored } from "./quantities.ts";
import { describeDomain } from "./stored-values.ts";

const OCTAVE_SEMITONES = 12;
/** A port is a 32-bit float, so more would only lengthen the disassembly. */
const AMOUNT_DIGITS = 7;

export function isInTargetUnits({ measure }: Quantity): boolean {
  return ["seconds", "hertz", "decibels", "semitones"].includes(measure);
}

/** The operand's real value for a parameter, in the given measure. A frequency or a time can be measured in intervals. */
function gaugeFor(domain: Domain, full: number, measure: Measure): ((parameter: number) => number) | undefined {
  const find = (...dimensions: Measure[]) => domain.readings.find(({ dimension }) => dimensions.includes(dimension));
  const direct = find(measure);
  if (direct) return (parameter) => direct.toReal(parameter * full);
  const scaled = measure === "semitones" ? find("hertz", "seconds") : undefined;
  return scaled && ((parameter) => OCTAVE_SEMITONES * Math.log2(scaled.toReal(parameter * full)));
}

/** What must be added to a port to move it by `value`. */
export function portChangeFor(value: ArgumentValue & Quantity, receiver: Instruction, port: number): number {
  const name = receiver.unit.portNames[port];
  const operand = receiver.unit.operands[name];
  const text = textOf(value.origin.span);
  const domain = operand && operandDomain(operand, receiver);
  const gauge = domain && gaugeFor(domain, fullOf(operand), value.measure);
  if (!gauge) {
    const message = `\`${text}\` is ${MEASURE_NAMES[value.measure]}, which does not measure \`${name}\``;
    throw new Mistake(value.origin, message, "give a share of its range, such as `25%`");
  }
  // Where the scale is even, the amount may reach past the range, since the signal need not get to 1.
  const [low, middle, high] = [0.25, 0.5, 0.75].map(gauge);
  const isEven = Math.abs(high - 2 * middle + low) < 1e-6 * Math.abs(high - low);
  if (isEven) return value.amount / (2 * (high - low));
  const base = baseOf(receiver, name);
  const steps = 2 ** 20;
  const reached = nearestStored((step) => gauge(step / steps), 0, steps, gauge(base) + value.amount);
  if (reached !== undefined && Number.isFinite(gauge(base))) return reached / steps - base;
  throw new Mistake(
    value.origin,
    `\`${text}\` would move \`${name}\` out of its range`,
    `it takes ${describeDomain(domain)}`,
  );
}

/** Stores an amount in its byte if that is exact, which costs a packed player nothing, and else in its refining setting. */
export function withAmount(sender: Instruction, name: string, change: number): Instruction {
  const { unit, operands, settings } = sender;
  const stored = (FULL * (change + 1)) / 2;
  const fits = Math.abs(stored - Math.round(stored)) < 1e-6 && Math.abs(change) <= 1;
  if (fits) return { ...sender, operands: { ...operands, [name]: Math.round(stored) } };
  const refining = unit.operands[name].refinedBy as string;
  const exact = Number(((settings[refining] as number) * change).toPrecision(AMOUNT_DIGITS));
  return { ...sender, operands: { ...operands, [name]: FULL }, settings: { ...settings, [refining]: exact } };
}
