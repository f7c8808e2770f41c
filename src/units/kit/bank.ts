// What the units that read the bank have in common.
import { bounded, double } from "./fields.ts";
import { BANK_GUARD, C4_NOTE, type Machine, SAMPLE_RATE } from "./machine.ts";
import { count, cubic, exponential, level, linear, portion, wide } from "./operands.ts";
import { whole } from "./settings.ts";

/** The pitch that a bank is taken to have. */
export const BANK_NOTE = C4_NOTE - 12;

/** Far beyond these bounds, rounding would stop `readBank` from wrapping. The fastest unit takes months to reach them. */
export const bankPosition = bounded(double, -(2 ** 48), 2 ** 48);

export const offsetOperands = {
  offset: wide(portion(0, "Where in the bank to read, as a share of its length.")),
  fine: linear("seconds", 0, 1, 0, "Added to the offset."),
};

export function bankOffset({ offset, fine, machine }: { offset: number; fine: number; machine: Machine }): number {
  return offset * (machine.bank.length - BANK_GUARD) + fine * SAMPLE_RATE;
}

/** From `before` frames ahead of the offset to `after` frames past it. */
export function around(
  { offset, fine }: { offset: number; fine: number },
  bankFrames: number,
  before: number,
  after: number,
): [number, number] {
  const start = offset * bankFrames + fine * SAMPLE_RATE;
  return [start - before, start + after];
}

/** The operands that both of K88's modes have. */
export const grainOperands = {
  grain: wide(exponential("seconds", 0.005, 5, 0.28, "The length of a grain.")),
  octave: count(-4, 4, 0, "Transposes everything."),
  semitone: count(-24, 24, 0, "Transposes everything, and so sets the key."),
  detune: cubic("semitones", 0, 12, 0.02, "The most by which each is tuned up or down, at random."),
  ...offsetOperands,
  spread: portion(1, "How far to the sides the voices stand."),
  gain: level(1, "The level."),
};

export const grainVoices = whole({
  min: 1,
  max: 16,
  default: 3,
  doc: "How many play at once. Loudness does not depend on it.",
});
