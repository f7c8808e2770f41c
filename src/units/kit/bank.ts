// What the units that read the bank have in common.
import { added } from "./define.ts";
import { bounded, type Cells, double } from "./fields.ts";
import { BANK_GUARD, C4_NOTE, type Machine, SAMPLE_RATE } from "./machine.ts";
import { clamp, sinTurns } from "./math.ts";
import { count, cubic, exponential, level, linear, portion, wide } from "./operands.ts";
import { flag, whole } from "./settings.ts";
import { readBank } from "./signal.ts";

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

export const antialias = added(
  flag("Filters out what would fold back when the bank is played fast. The work doubles with each octave above C3."),
);

/** The filter reaches this many frames of the output each way, and its corner is in cycles a frame. */
const SINC_FRAMES = 10;
const SINC_CORNER = 0.39;
/** Five octaves up. The filter grows no longer than it is at this speed, which bounds the work. */
const FASTEST_FILTERED = 32;

/** The bank through a windowed sinc that is stretched by `speed`, the frames of the bank in one of the output. */
function readBankFiltered(bank: Cells, position: number, speed: number): number {
  const stretch = clamp(speed, 1, FASTEST_FILTERED);
  const first = Math.floor(position - SINC_FRAMES * stretch) + 1;
  const taps = (2 * SINC_FRAMES * stretch) | 0;
  let sum = 0;
  for (let tap = 0; tap < taps; tap++) {
    const distance = Math.max(Math.abs(first + tap - position) * (1 / stretch), 0.005);
    const parabola = 1 - distance * distance * (1 / (SINC_FRAMES * SINC_FRAMES));
    const weight = (parabola * parabola * parabola * sinTurns(SINC_CORNER * distance)) / distance;
    sum += weight * readBank(bank, first + tap);
  }
  return sum / (Math.PI * stretch);
}

export function playBank(bank: Cells, position: number, speed: number, isFiltered: number): number {
  return isFiltered ? readBankFiltered(bank, position, speed) : readBank(bank, position);
}

/** From `before` frames ahead of the offset to `after` frames past it, and what a filter reads beyond those. */
export function around(
  { offset, fine, antialias }: { offset: number; fine: number; antialias: number },
  bankFrames: number,
  before: number,
  after: number,
): [number, number] {
  const start = offset * bankFrames + fine * SAMPLE_RATE;
  const margin = antialias * SINC_FRAMES * FASTEST_FILTERED;
  return [start - before - margin, start + after + margin];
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
