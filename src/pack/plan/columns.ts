// A column has one number for each run of a kind of unit. This finds the cheapest way for the unit's code to get it:
// as a constant, from columns that are already at hand, or from a new slot in the operand stream.
import type { StreamSlot } from "./streams.ts";

/** How a printer builds its expressions. */
export interface ColumnPrinter<Value> {
  number(value: number): Value;
  operate(operator: "+" | "*", a: Value, b: Value): Value;
  /** Adds a slot to the stream, and gives what is read from it. */
  read(slot: StreamSlot): Value;
}

interface KnownColumn<Value> {
  readonly values: readonly number[];
  readonly value: Value;
}

const SMALL_FACTORS = [0, 1, -1, 2, -2];
const LARGEST_STORED = 0xffff;

function isUniform(values: readonly number[]): boolean {
  return values.every((value) => value === values[0]);
}

export class Columns<Value> {
  private readonly known: KnownColumn<Value>[] = [];

  constructor(
    private readonly printer: ColumnPrinter<Value>,
    private readonly isStereo: KnownColumn<Value>,
    private readonly runsLeft: KnownColumn<Value>,
  ) {}

  of(values: readonly number[]): Value {
    if (isUniform(values)) return this.printer.number(values[0]);
    return this.combination(values) ?? this.bySide(values) ?? this.fromStream(values);
  }

  /** Small multiples of two known columns, plus a constant. */
  private combination(values: readonly number[]): Value | undefined {
    const { number, operate } = this.printer;
    for (const [a, b] of [[this.isStereo, this.runsLeft], ...this.known.map((other) => [other, this.isStereo])]) {
      for (const [i, j] of SMALL_FACTORS.flatMap((factor) => SMALL_FACTORS.map((other) => [other, factor]))) {
        const rests = values.map((value, run) => value - i * a.values[run] - j * b.values[run]);
        if (!isUniform(rests)) continue;
        const [first, second] = [operate("*", a.value, number(i)), operate("*", b.value, number(j))];
        return operate("+", i < 0 ? operate("+", second, first) : operate("+", first, second), number(rests[0]));
      }
    }
    return undefined;
  }

  /** Both runs of a use read the same slot. If they differ, the first is the last plus a step from another column. */
  private bySide(values: readonly number[]): Value | undefined {
    const { operate } = this.printer;
    const runsLeft = this.runsLeft.values;
    const last = values.map((_, run) => values[run + runsLeft[run]]);
    if (last.every((value, run) => value === values[run])) return undefined;
    const stepAt = (run: number): number => values[run] - last[run];
    // A mono use never takes its step, so it gets one that others have.
    const step = this.of(
      runsLeft.map((left, run) => stepAt(left ? run : runsLeft[run - 1] ? run - 1 : runsLeft.indexOf(1))),
    );
    return operate("+", this.of(last), operate("*", this.runsLeft.value, step));
  }

  private fromStream(values: readonly number[]): Value {
    const least = Math.min(0, ...values);
    const fits = values.every((value) => Number.isInteger(value) && value - least <= LARGEST_STORED);
    const slot = fits ? { stored: values.map((each) => each - least), least } : { stored: values, isInTable: true };
    const value = this.printer.read(slot);
    this.known.push({ values, value });
    return value;
  }
}
