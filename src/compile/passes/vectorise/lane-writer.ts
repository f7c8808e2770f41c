// Emits operations on pairs, each in the cheapest form that gives the same bits.
import type { Builder } from "../../ir/builder.ts";
import { follows, type Local, type PairOperator, type Place, type Statement, type Value } from "../../ir/ir.ts";
import type { ConstantPool } from "../../specialise/memory.ts";

interface Operation {
  readonly operator: PairOperator;
  readonly operands: readonly Value[];
}

export class LaneWriter {
  readonly statements: Statement[] = [];
  private readonly operations = new Map<Value, Operation>();
  private readonly constants = new Map<Value, readonly number[]>();

  constructor(
    private readonly builder: Builder,
    private readonly pool: ConstantPool,
  ) {}

  compute(operator: PairOperator, operands: readonly Value[], to = this.builder.local("pair")): Local {
    const operation = this.cheaper({ operator, operands });
    this.operations.set(to, operation);
    this.statements.push({ kind: "lanes", to, operator: operation.operator, operands: operation.operands });
    return to;
  }

  constant(first: number, second: number): Local {
    const to = this.load(this.pool.placesOf(first, second));
    this.constants.set(to, [first, second]);
    return to;
  }

  load([place, second]: readonly Place[]): Local {
    const to = this.builder.local("pair");
    this.statements.push({ kind: "load", to, place, second });
    return to;
  }

  /** Merges with the store just before it, if that one wrote the other lane to the adjacent place. */
  store(place: Place, from: Local, lane: number): void {
    const last = this.statements.at(-1);
    if (last?.kind === "store" && last.from === from && last.lane === 1 - lane) {
      const [first, second] = lane ? [last.place, place] : [place, last.place];
      if (follows(first, second)) {
        this.statements[this.statements.length - 1] = { kind: "store", place: first, from, lane: "both" };
        return;
      }
    }
    this.statements.push({ kind: "store", place, from, lane });
  }

  private isZero(value: Value): boolean {
    return Boolean(this.constants.get(value)?.every((lane) => Object.is(lane, 0)));
  }

  private cheaper(operation: Operation): Operation {
    const { operator, operands } = operation;
    const [a, b, mask] = operands;
    if (operator === "join" && a === b) return { operator: "splat", operands: [a] };
    if ((operator === "min" || operator === "max") && this.constants.get(b)?.every(Boolean)) {
      return { operator: operator === "min" ? "lesser" : "greater", operands };
    }
    if (operator !== "select") return operation;
    if (this.isZero(b)) return { operator: "keep", operands: [a, mask] };
    if (this.isZero(a)) return { operator: "drop", operands: [b, mask] };
    const test = this.operations.get(mask);
    if (test?.operator !== "<" && test?.operator !== ">") return operation;
    const [low, high] = test.operator === "<" ? test.operands : test.operands.toReversed();
    if (a === low && b === high) return { operator: "lesser", operands: [b, a] };
    return a === high && b === low ? { operator: "greater", operands: [b, a] } : operation;
  }
}
