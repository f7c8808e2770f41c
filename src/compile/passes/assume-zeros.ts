// Constant propagation under an assumption: it copies code as it would be if some locals and cells were 0.
// With `level` as 0:
//
//   a = wave * level               low2 = state.low * 0.9
//   low = state.low * 0.9 + a  =>  state.low = low2
//   state.low = low
//
// The copy has locals of its own, so it can stand beside the original.
import { OPERATORS } from "../../kernel/operators.ts";
import type { Builder } from "../ir/builder.ts";
import {
  type Block,
  isLocal,
  type Local,
  type Place,
  type Region,
  resultOf,
  type Statement,
  type Value,
} from "../ir/ir.ts";
import { LocalTable } from "../ir/local-table.ts";
import { simplify } from "../ir/simplify.ts";
import { placeOf } from "../specialise/memory.ts";

export interface Zeros {
  readonly locals: ReadonlySet<Local>;
  /** Regions in which every number is 0. */
  readonly cells: ReadonlySet<Region>;
}

type Kind<Name> = Extract<Statement, { kind: Name }>;

/** `disturbed` are the cells that may not be 0 afterwards. The copy is right only if there are none. */
export function assumeZeros(block: Block, zeros: Zeros, builder: Builder): { block: Block; disturbed: Set<Region> } {
  const folder = new Folder(zeros, builder);
  return { block: folder.fold(block), disturbed: folder.disturbed };
}

/** Finds the largest set of `cells` that stay 0 once they are all 0, and the code for that case. */
export function settleZeros(block: Block, cells: Set<Region>, builder: Builder): { block: Block; cells: Set<Region> } {
  const attempt = assumeZeros(block, { locals: new Set(), cells }, builder);
  if (!attempt.disturbed.size) return { block: attempt.block, cells };
  return settleZeros(block, new Set([...cells].filter((cell) => !attempt.disturbed.has(cell))), builder);
}

class Folder {
  readonly disturbed = new Set<Region>();
  private readonly values = new LocalTable<Value>();
  /** What was loaded from each region since it was last written. */
  private readonly unchanged = new Map<Region, Kind<"load">>();

  constructor(
    private readonly zeros: Zeros,
    private readonly builder: Builder,
  ) {
    for (const local of zeros.locals) this.values.set(local, 0);
  }

  private folded(value: Value): Value {
    return isLocal(value) ? (this.values.get(value) ?? value) : value;
  }

  private renamed(local: Local): Local {
    if (!this.values.has(local)) this.values.set(local, this.builder.local(local.type));
    return this.values.get(local) as Local;
  }

  private moved(place: Place): Place {
    return placeOf(place, this.folded(place.address ?? 0), place.region);
  }

  private known(local: Local, value: Value): Block {
    this.values.set(local, value);
    return [];
  }

  private foldCompute(statement: Kind<"compute">): Block {
    const operands = statement.operands.map((operand) => this.folded(operand));
    const result = operands.some(isLocal)
      ? simplify(statement.operator, operands)
      : OPERATORS[statement.operator].apply(...(operands as [number, number]));
    if (result !== undefined && (typeof result === "number" || "id" in result)) return this.known(statement.to, result);
    return [
      { kind: "compute", to: this.renamed(statement.to), operator: statement.operator, type: statement.type, operands },
    ];
  }

  private foldLoad({ to, place }: Kind<"load">): Block {
    if (this.zeros.cells.has(place.region)) return this.known(to, 0);
    const load: Kind<"load"> = { kind: "load", to: this.renamed(to), place: this.moved(place) };
    this.unchanged.set(place.region, load);
    return [load];
  }

  private foldStore(statement: Kind<"store">): Block {
    const [from, place] = [this.folded(statement.from), this.moved(statement.place)];
    if (this.zeros.cells.has(place.region)) {
      if (from === 0) return [];
      this.disturbed.add(place.region);
    }
    const load = this.unchanged.get(place.region);
    if (load?.to === from && load.place.address === place.address && load.place.offset === place.offset) return [];
    this.unchanged.delete(place.region);
    return [{ kind: "store", from, place }];
  }

  private foldBranch(statement: Kind<"if">): Block {
    const test = this.folded(statement.test);
    const taken = isLocal(test) ? [statement.yes, statement.no] : [test ? statement.yes : statement.no];
    const arms = taken.map((arm) => this.fold(arm));
    // A local that both arms copy to is their result. It is known if every arm that can run agrees.
    const copiesTo = (arm: Block, to: Local): Kind<"copy">[] =>
      arm.filter((inner): inner is Kind<"copy"> => inner.kind === "copy" && inner.to === to);
    for (const copy of statement.yes) {
      if (copy.kind !== "copy" || !copiesTo(statement.no, copy.to).length) continue;
      const results = new Set(taken.map((arm) => this.folded(copiesTo(arm, copy.to)[0].from)));
      const [result] = results;
      if (results.size === 1 && !this.zeros.locals.has(copy.to)) this.values.set(copy.to, result);
    }
    return isLocal(test) ? [{ kind: "if", test, yes: arms[0], no: arms[1] }] : arms[0];
  }

  private foldStatement(statement: Statement): Block {
    if (this.zeros.locals.has(resultOf(statement) as Local)) return [];
    switch (statement.kind) {
      case "compute":
        return this.foldCompute(statement);
      case "load":
        return this.foldLoad(statement);
      case "store":
        return this.foldStore(statement);
      case "if":
        return this.foldBranch(statement);
      case "copy":
        return [{ kind: "copy", from: this.folded(statement.from), to: this.renamed(statement.to) }];
      case "loop":
        this.unchanged.clear();
        return [{ kind: "loop", body: this.fold(statement.body), again: this.folded(statement.again) }];
      case "zero":
        this.unchanged.clear();
        return [{ ...statement, place: this.moved(statement.place) }];
      default:
        throw new Error(`a voice has no ${statement.kind}`);
    }
  }

  fold(statements: Block): Block {
    // Several times as fast as `flatMap`.
    const result: Statement[] = [];
    for (const statement of statements) for (const part of this.foldStatement(statement)) result.push(part);
    return result;
  }
}
