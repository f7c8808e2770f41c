// Emits operations on pairs, each in the cheapest form that gives the same bits.
import type { Builder } from "../../ir/builder.ts";
import type { Local, PairOperator, Place, Statement, Value } from "../../ir/ir.ts";
import type { ConstantPool } from "../../specialise/memory.ts";

interface Operation {
  readonly operator: PairOperator;
  readonly operands: readonly Value[];
}

/** Whether two places can hold the lanes of a pair: they are of one kind, and are surely not the same. */
function areApart(a: Place, b: Place): boolean {
  return a.storage === b.storage && (a.region !== b.region || (a.address === b.address && a.offset !== b.offset));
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

  /** `loader` is the writer in whose code it is loaded. */
  constant(first: number, second: number, loader: LaneWriter = this): Local {
    const to = loader.load(this.pool.placesOf(first, second));
    this.constants.set(to, [first, second]);
    return to;
  }

  load([place, second]: readonly Place[]): Local {
    const to = this.builder.local("pair");
    this.statements.push({ kind: "load", to, place, second });
    return to;
  }

  /** Merges with the store just before it, if that one wrote the other lane. */
  store(place: Place, from: Local, lane: number): void {
    const last = this.statements.at(-1);
    if (last?.kind === "store" && last.from === from && last.lane === 1 - lane && areApart(last.place, place)) {
      const [first, second] = lane ? [last.place, place] : [place, last.place];
      this.statements[this.statements.length - 1] = { kind: "store", place: first, second, from };
    } else this.statements.push({ kind: "store", place, from, lane });
  }

  private isBoth(value: Value, number: number): boolean {
    return Boolean(this.constants.get(value)?.every((lane) => Object.is(lane, number)));
  }

  private cheaper(operation: Operation): Operation {
    const { operator, operands } = operation;
    const [a, b, mask] = operands;
    if (operator === "join" && a === b) return { operator: "splat", operands: [a] };
    // A sum is ready sooner than a product.
    if (operator === "*" && this.isBoth(a, 2)) return { operator: "+", operands: [b, b] };
    if (operator === "*" && this.isBoth(b, 2)) return { operator: "+", operands: [a, a] };
    if ((operator === "min" || operator === "max") && this.constants.get(b)?.every(Boolean)) {
      return { operator: operator === "min" ? "lesser" : "greater", operands };
    }
    if (operator !== "select") return operation;
    const extreme = this.asExtreme(a, b, this.operations.get(mask));
    if (extreme) return { operator: extreme, operands: [b, a] };
    if (this.isBoth(b, 0)) return { operator: "keep", operands: [a, mask] };
    return this.isBoth(a, 0) ? { operator: "drop", operands: [b, mask] } : operation;
  }

  /** What a choice of `a`, where `test` holds, or else `b` amounts to, if it picks the lesser or the greater. */
  private asExtreme(a: Value, b: Value, test?: Operation): "lesser" | "greater" | undefined {
    if (test?.operator !== "<" && test?.operator !== ">") return undefined;
    const [low, high] = test.operator === "<" ? test.operands : test.operands.toReversed();
    if (a === low && (b === high || this.isRaisedToBelow(b, high, a))) return "lesser";
    return a === high && b === low ? "greater" : undefined;
  }

  /** Whether `raised` is the greater of `value` and a constant that is below `limit`, as in a clamp. */
  private isRaisedToBelow(raised: Value, value: Value, limit: Value): boolean {
    const { operator, operands = [] } = this.operations.get(raised) ?? {};
    const [floors, limits] = [this.constants.get(operands[0]), this.constants.get(limit)];
    if (operator !== "greater" || operands[1] !== value || !floors || !limits) return false;
    return floors.every((floor, lane) => floor < limits[lane]);
  }
}
