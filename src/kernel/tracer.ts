// Runs a kernel on symbols in place of signals, to learn what it reads, what it writes and what it leaves unchanged.
import { type Binding, Cell, isScalar, List } from "./bindings.ts";
import { Evaluator, type Loop, type Returned } from "./evaluator.ts";
import { OPERATORS, type Operator } from "./operators.ts";

/** A value that comes from one piece of memory and constants alone. A `step` adds or subtracts 1. */
interface Origin {
  readonly label: string;
  readonly change: "none" | "step" | "other";
}

/** A known number, or a known multiple of an unknown one. */
export type Symbolic = number | { readonly symbol: string; readonly factor: number; readonly origin?: Origin };

/**
 * What is stored in a piece of memory: a whole constant that a 32-bit float can hold, a copy of other memory, its own
 * value plus or minus 1, some other function of its own value alone in every frame, or anything else.
 */
export type Store = "constant" | `copy of ${string}` | "step" | "recurrence" | "any";

function originOf(value: Symbolic): Origin | undefined {
  return typeof value === "number" ? undefined : value.origin;
}

function keyOf(value: Symbolic): string {
  return typeof value === "number" ? `${value}` : `${value.factor}*${value.symbol}`;
}

export function isSameValue(a: Symbolic, b: Symbolic): boolean {
  return keyOf(a) === keyOf(b);
}

export class Tracer extends Evaluator<Symbolic> {
  /** The labels of the memory that may be read, and of that which may change. */
  readonly reads = new Set<string>();
  readonly writes = new Map<string, Set<Store>>();
  /** The labels whose values are used for more than copying, or testing for equality with other memory. */
  readonly computedWith = new Set<string>();
  private symbolCount = 0;
  /** How many branches and loops are open whose course is not known. */
  private depth = 0;

  unknown(origin?: Origin): Symbolic {
    return { symbol: `${this.symbolCount++}`, factor: 1, origin };
  }

  noteComputedWith(...values: Symbolic[]): void {
    for (const origin of values.map(originOf)) if (origin) this.computedWith.add(origin.label);
  }

  private noteWrite(label: string, value: Symbolic): void {
    const origin = originOf(value);
    let store: Store = "any";
    if (Number.isInteger(value) && Math.abs(value as number) <= 2 ** 24) store = "constant";
    else if (origin?.change === "none") store = `copy of ${origin.label}`;
    else if (origin?.label === label) store = origin.change === "step" ? "step" : this.depth ? "any" : "recurrence";
    this.writes.set(label, new Set(this.writes.get(label)).add(store));
  }

  /** A cell, or lists of cells that are nested `rank` deep. Storing what a cell already holds is no write. */
  memory(label: string, rank: number, address = label): Binding<Symbolic> {
    if (rank) {
      const at = (index: Symbolic): Binding<Symbolic> => this.memory(label, rank - 1, `${address}[${keyOf(index)}]`);
      return new List(
        () => this.unknown(),
        at,
        () => this.noteWrite(label, 0),
      );
    }
    const origin: Origin = { label, change: "none" };
    const content = { symbol: address, factor: 1, origin };
    const read = (): Symbolic => {
      this.reads.add(label);
      return this.writes.has(label) ? this.unknown(origin) : content;
    };
    return new Cell(read, (value) => isSameValue(value, content) || this.noteWrite(label, value));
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
    const isEquality = operator === "===" || operator === "!==";
    if (!(isEquality && originOf(a) && originOf(b))) this.noteComputedWith(a, b);
    if (typeof a === "number" || typeof b !== "number") return this.unknown();
    if (b === 0 && (operator === "+" || operator === "-")) return a;
    const isStep = a.origin?.change === "none" && Math.abs(b) === 1 && (operator === "+" || operator === "-");
    const origin: Origin | undefined = a.origin && { label: a.origin.label, change: isStep ? "step" : "other" };
    if (operator !== "*" && operator !== "/") return this.unknown(origin);
    const factor = OPERATORS[operator].apply(a.factor, b);
    return factor === 0 ? 0 : { symbol: a.symbol, factor, origin };
  }

  variable(first: Symbolic): Cell<Symbolic> {
    const { depth } = this;
    let current = first;
    return new Cell(
      () => current,
      (value) => {
        this.noteComputedWith(value);
        current = this.depth > depth ? this.unknown() : value;
      },
    );
  }

  branch(test: Symbolic, arm: (isYes: boolean) => Returned<Symbolic>): Returned<Symbolic> {
    if (typeof test === "number") return arm(Boolean(test));
    this.noteComputedWith(test);
    this.depth++;
    const [yes, no] = [arm(true), arm(false)];
    this.depth--;
    if (yes === undefined || no === undefined) return undefined;
    if (!isScalar(yes)) return yes;
    this.noteComputedWith(yes, this.scalar(no));
    return isSameValue(yes, this.scalar(no)) ? yes : this.unknown();
  }

  loop({ carried, body }: Loop<Symbolic>): void {
    this.depth++;
    for (const variable of carried) variable.write(this.unknown());
    body(this.unknown());
    this.depth--;
  }
}
