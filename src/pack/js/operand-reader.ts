// What differs between the uses of a unit goes into the operand stream, and is read into locals as the unit starts.
import { binary } from "./algebra.ts";
import type { Globals, Reader } from "./globals.ts";
import { assign, call, index, type Js, local, type Name, number } from "./js.ts";
import { constant, type Term, term } from "./terms.ts";

export type TableEntry = number | readonly number[];

/** One place in the operand stream, for every call of the unit. */
export interface StreamSlot {
  readonly name: Name;
  /** The stored numbers. Those of a send's target are filled in when the stream has been laid out. */
  readonly stored: readonly TableEntry[] | "target";
  /** The stream holds only their indices. */
  readonly isInTable?: boolean;
  /** It has a port, and is scaled. */
  readonly port?: number;
  /** It must stay even if the code does not read it, as something is sent to it. */
  readonly isFed?: boolean;
  readonly read: Js;
}

const SMALL_FACTORS = [0, 1, -1, 2, -2];
const LARGEST_CHARACTER = 0xffff;

export class OperandReader {
  readonly slots: StreamSlot[] = [];
  private readonly known: Term[] = [];

  /** `runs` are the terms that tell a unit's two runs apart. */
  constructor(
    private readonly globals: Globals,
    private readonly runs: readonly Term[],
  ) {}

  private next(reader: Reader): Js {
    const position = new Set([this.globals.name("nextOperand")]);
    return call(this.globals.name(reader), [], { reads: position, writes: position });
  }

  private add(slot: Omit<StreamSlot, "name">): Name {
    return this.slots[this.slots.push({ name: local(), ...slot }) - 1].name;
  }

  /** A byte over 128, with whatever was sent to its port. */
  operand(stored: readonly number[], port: number, isFed: boolean): Js {
    // Written out, an operand with no port is a constant that V8 can fold.
    const reader = isFed || !this.globals.facts.isUnrolled ? "readOperand" : "readUnfed";
    return this.add({ stored, port, isFed, read: this.next(reader) });
  }

  target(): Js {
    return this.add({ stored: "target", read: this.next("readByte") });
  }

  fromTable(entries: readonly TableEntry[]): Js {
    return this.add({
      stored: entries,
      isInTable: true,
      read: index(this.globals.name("table"), this.next("readByte")),
    });
  }

  /** A number for each call: a constant, or made of what is at hand, or else read from the stream. */
  column(values: readonly number[]): Term {
    if (values.every((value) => value === values[0])) return constant(values[0]);
    const made = this.combination(values);
    if (made) return term(made, values);
    // The stream has one number for both runs of a use: that of its last.
    const runsLeft = this.runs[1];
    const last = values.map((_, run) => values[run + (runsLeft.column?.[run] as number)]);
    if (last.some((value, run) => value !== values[run])) {
      const steps = values.map((_, run) => (runsLeft.column?.[run] ? values[run] - last[run] : undefined));
      const step = this.column(
        steps.map(
          (own, run) =>
            own ??
            ((runsLeft.column?.[run - 1] ? steps[run - 1] : steps.find((other) => other !== undefined)) as number),
        ),
      );
      return term(binary("+", this.column(last).js, binary("*", runsLeft.js, step.js)), values);
    }
    const least = Math.min(0, ...values);
    const fits = values.every((value) => Number.isInteger(value) && value - least <= LARGEST_CHARACTER);
    const js = fits
      ? this.add({
          stored: values.map((value) => value - least),
          read: binary("+", this.next("readByte"), number(least)),
        })
      : this.fromTable(values);
    this.known.push(term(js, values));
    return term(js, values);
  }

  private combination(values: readonly number[]): Js | undefined {
    const [first, second] = this.runs;
    const pairs = [[first, second], ...this.known.map((other) => [other, first])];
    for (const [a, b] of pairs) {
      for (const [i, j] of SMALL_FACTORS.flatMap((factor) => SMALL_FACTORS.map((other) => [other, factor]))) {
        const rests = values.map(
          (value, at) => value - i * (a.column?.[at] as number) - j * (b.column?.[at] as number),
        );
        if (!rests.every((rest) => rest === rests[0])) continue;
        const parts = [binary("*", a.js, number(i)), binary("*", b.js, number(j))];
        return binary(
          "+",
          (i < 0 ? parts.toReversed() : parts).reduce((sum, part) => binary("+", sum, part)),
          number(rests[0]),
        );
      }
    }
    return undefined;
  }
}

export function readStatement({ name, read }: StreamSlot): Js {
  return assign(name, read);
}
