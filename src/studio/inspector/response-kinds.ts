// Which units are drawn as an envelope or as a filter, as their operands and their stack effect show.
import { operandDomain } from "../../asm/values/domains.ts";
import { type Instruction, isTarget, wiringOf } from "../../vm/program/instruction.ts";

export const RESPONSE_HERTZ = { min: 20, max: 20_000 };
export const ENVELOPE_STAGES = ["attack", "decay", "sustain", "release"] as const;

export type UnitResponse =
  /** The level through each of the four stages. */
  | { readonly kind: "envelope"; readonly stages: readonly (readonly number[])[] }
  /** From the lowest frequency to the highest, evenly in octaves. */
  | { readonly kind: "filter"; readonly decibels: readonly number[] };

/** The operand's value in a real unit, if it has that unit. */
export function realValue(instruction: Instruction, name: string, dimension: string): number | undefined {
  const operand = instruction.unit.operands[name];
  const reading = operand && operandDomain(operand, instruction).readings.find((each) => each.dimension === dimension);
  return reading?.toReal(instruction.operands[name]);
}

export function frequencyOperandOf(instruction: Instruction): string | undefined {
  return Object.keys(instruction.unit.operands).find((name) => realValue(instruction, name, "hertz") !== undefined);
}

export function responseKindOf(instruction: Instruction): UnitResponse["kind"] | undefined {
  const { needs, growth } = wiringOf({ ...instruction, sides: 1 });
  if (Object.values(instruction.settings).some(isTarget)) return undefined;
  const isTimed = ["attack", "release"].every((name) => realValue(instruction, name, "seconds") !== undefined);
  if (!needs && growth === 1 && isTimed && "sustain" in instruction.operands) return "envelope";
  return needs === 1 && !growth && frequencyOperandOf(instruction) ? "filter" : undefined;
}
