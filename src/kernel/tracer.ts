// Runs a kernel on symbols in place of signals, to learn what it reads, what it writes and what it leaves unchanged.
import { type Binding, Cell, isScalar, List } from "./bindings.ts";
import { Evaluator, type Loop, type Returned } from "./evaluator.ts";
import { OPERATORS, type Operator } from "./operators.ts";

/** A known number, or a known multiple of an unknown one. */
export type Symbolic = number | { readonly symbol: string; readonly factor: number };

function keyOf(value: Symbolic): string {
  return typeof value === "number" ? `${value}` : `${value.factor}*${value.symbol}`;
}

export function isSameValue(a: Symbolic, b: Symbolic): boolean {
  return keyOf(a) === keyOf(b);
}

export class Tracer extends Evaluator<Symbolic> {
  /** The labels of the memory that may be read, and of that which may change. */
  readonly reads = new Set<string>();
  readonly writes = new Set<string>();
  private symbolCount = 0;
  /** How many branches and loops are open whose course is not known. */
  private depth = 0;

  unknown(): Symbolic {
    return { symbol: `${this.symbolCount++}`, factor: 1 };
  }

  /** A cell, or lists of cells that are nested `rank` deep. Storing what a cell already holds is no write. */
  memory(label: string, rank: number, address = label): Binding<Symbolic> {
    const noteWrite = (): void => void this.writes.add(label);
    if (rank) {
      const at = (index: Symbolic): Binding<Symbolic> => this.memory(label, rank - 1, `${address}[${keyOf(index)}]`);
      return new List(() => this.unknown(), at, noteWrite);
    }
    const content = { symbol: address, factor: 1 };
    const read = (): Symbolic => {
      this.reads.add(label);
      return this.writes.has(label) ? this.unknown() : content;
    };
    return new Cell(read, (value) => isSameValue(value, content) || noteWrite());
  }

  number(value: number): Symbolic {
    return value;
  }

  list(items: readonly number[]): List<Symbolic> {
    return new List<Symbolic>(
      () => items.length,
      (index) => (typeof index === "number" ? items[index] : this.unknown()),
    );
  }

  operate(operator: Operator, a: Symbolic, b: Symbolic = 0): Symbolic {
    if (typeof a === "number" && typeof b === "number") return OPERATORS[operator].apply(a, b);
    if (typeof a === "number" && (operator === "+" || operator === "*")) return this.operate(operator, b, a);
    if (typeof a === "number" || typeof b !== "number") return this.unknown();
    if (b === 0 && (operator === "+" || operator === "-")) return a;
    if (operator !== "*" && operator !== "/") return this.unknown();
    const factor = OPERATORS[operator].apply(a.factor, b);
    return factor === 0 ? 0 : { symbol: a.symbol, factor };
  }

  variable(first: Symbolic): Cell<Symbolic> {
    const { depth } = this;
    let current = first;
    return new Cell(
      () => current,
      (value) => {
        current = this.depth > depth ? this.unknown() : value;
      },
    );
  }

  branch(test: Symbolic, arm: (isYes: boolean) => Returned<Symbolic>): Returned<Symbolic> {
    if (typeof test === "number") return arm(Boolean(test));
    this.depth++;
    const [yes, no] = [arm(true), arm(false)];
    this.depth--;
    if (yes === undefined || no === undefined) return undefined;
    if (!isScalar(yes)) return yes;
    return isSameValue(yes, this.scalar(no)) ? yes : this.unknown();
  }

  loop({ carried, body }: Loop<Symbolic>): void {
    this.depth++;
    for (const variable of carried) variable.write(this.unknown());
    body(this.unknown());
    this.depth--;
  }
}
