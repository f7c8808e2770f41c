// Copies code, with new locals, as it would be if some values were 0, and folds what follows from that.
import type { Builder } from "../builder.ts";
import {
  type Block,
  isLocal,
  type Local,
  type Place,
  type Region,
  resultOf,
  type Statement,
  type Value,
} from "../ir.ts";
import { LocalTable } from "../local-table.ts";
import { OPERATORS } from "../operators.ts";
import { simplify } from "../simplify.ts";

export interface Zeros {
  readonly locals: ReadonlySet<Local>;
  /** Each holds one number. */
  readonly cells: ReadonlySet<Region>;
}

type Kind<Name> = Extract<Statement, { kind: Name }>;

/** `disturbed` are the cells that may not be 0 afterwards. The copy is right only if there are none. */
export function assumeZeros(block: Block, zeros: Zeros, builder: Builder): { block: Block; disturbed: Set<Region> } {
  const values = new LocalTable<Value>();
  for (const local of zeros.locals) values.set(local, 0);
  const disturbed = new Set<Region>();
  /** What was loaded from each region since it was last written. */
  const unchanged = new Map<Region, Kind<"load">>();

  const folded = (value: Value): Value => (isLocal(value) ? (values.get(value) ?? value) : value);

  function renamed(local: Local): Local {
    if (!values.has(local)) values.set(local, builder.local(local.type));
    return values.get(local) as Local;
  }

  function placeOf(place: Place): Place {
    const address = folded(place.address ?? 0);
    return isLocal(address) ? { ...place, address } : { ...place, address: undefined, offset: place.offset + address };
  }

  function known(local: Local, value: Value): Block {
    values.set(local, value);
    return [];
  }

  function foldCompute(statement: Kind<"compute">): Block {
    const operands = statement.operands.map(folded);
    const result = operands.some(isLocal)
      ? simplify(statement.operator, operands)
      : OPERATORS[statement.operator].apply(...(operands as [number, number]));
    if (result !== undefined && (typeof result === "number" || "id" in result)) return known(statement.to, result);
    return [
      { kind: "compute", to: renamed(statement.to), operator: statement.operator, type: statement.type, operands },
    ];
  }

  function foldLoad({ to, place }: Kind<"load">): Block {
    if (zeros.cells.has(place.region)) return known(to, 0);
    const load: Kind<"load"> = { kind: "load", to: renamed(to), place: placeOf(place) };
    unchanged.set(place.region, load);
    return [load];
  }

  function foldStore(statement: Kind<"store">): Block {
    const [from, place] = [folded(statement.from), placeOf(statement.place)];
    if (zeros.cells.has(place.region)) {
      if (from === 0) return [];
      disturbed.add(place.region);
    }
    const load = unchanged.get(place.region);
    if (load?.to === from && load.place.address === place.address && load.place.offset === place.offset) return [];
    unchanged.delete(place.region);
    return [{ kind: "store", from, place }];
  }

  function foldBranch(statement: Kind<"if">): Block {
    const test = folded(statement.test);
    const taken = isLocal(test) ? [statement.yes, statement.no] : [test ? statement.yes : statement.no];
    const arms = taken.map(fold);
    // A local that both arms copy to is their result. It is known if every arm that can run agrees.
    const copiesTo = (arm: Block, to: Local): Kind<"copy">[] =>
      arm.filter((inner): inner is Kind<"copy"> => inner.kind === "copy" && inner.to === to);
    for (const copy of statement.yes) {
      if (copy.kind !== "copy" || !copiesTo(statement.no, copy.to).length) continue;
      const results = new Set(taken.map((arm) => folded(copiesTo(arm, copy.to)[0].from)));
      const [result] = results;
      if (results.size === 1 && !zeros.locals.has(copy.to)) values.set(copy.to, result);
    }
    return isLocal(test) ? [{ kind: "if", test, yes: arms[0], no: arms[1] }] : arms[0];
  }

  function foldStatement(statement: Statement): Block {
    if (zeros.locals.has(resultOf(statement) as Local)) return [];
    switch (statement.kind) {
      case "compute":
        return foldCompute(statement);
      case "load":
        return foldLoad(statement);
      case "store":
        return foldStore(statement);
      case "if":
        return foldBranch(statement);
      case "copy":
        return [{ kind: "copy", from: folded(statement.from), to: renamed(statement.to) }];
      case "loop":
        unchanged.clear();
        return [{ kind: "loop", body: fold(statement.body), again: folded(statement.again) }];
      case "zero":
        unchanged.clear();
        return [{ ...statement, place: placeOf(statement.place) }];
      default:
        throw new Error(`a voice has no ${statement.kind}`);
    }
  }

  function fold(statements: Block): Block {
    // Several times as fast as `flatMap`.
    const result: Statement[] = [];
    for (const statement of statements) for (const part of foldStatement(statement)) result.push(part);
    return result;
  }

  return { block: fold(block), disturbed };
}
