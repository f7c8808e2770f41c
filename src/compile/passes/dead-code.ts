// Removes what no store depends on.
import { type Block, forEachRead, type Local, type Region, type Statement } from "../ir.ts";
import { LocalTable } from "../local-table.ts";

/** Only this block reads `privateRegions`, so a store to one matters only if a load from it does. */
export function removeDeadCode(block: Block, privateRegions: ReadonlySet<Region> = new Set()): Block {
  const needed = new LocalTable<true>();
  const loaded = new Set<Region>();
  const need = (local: Local): void => needed.set(local, true);

  /** One sweep from the end finds all that is needed, but for what a later trip or frame needs. */
  function sweep(statements: Block): Block {
    const kept: Statement[] = [];
    for (let index = statements.length - 1; index >= 0; index--) {
      const statement = keptOf(statements[index]);
      if (!statement) continue;
      forEachRead(statement, need);
      kept.push(statement);
    }
    return kept.reverse();
  }

  function untilSettled(statements: Block, progress: () => number, onKept = (): void => {}): Block {
    for (;;) {
      const before = progress();
      const kept = sweep(statements);
      if (kept.length) onKept();
      if (progress() === before) return kept;
    }
  }

  function keptOf(statement: Statement): Statement | undefined {
    switch (statement.kind) {
      case "compute":
      case "copy":
      case "lanes":
        return needed.has(statement.to) ? statement : undefined;
      case "load":
        if (!needed.has(statement.to)) return undefined;
        if (privateRegions.has(statement.place.region)) loaded.add(statement.place.region);
        return statement;
      case "store":
      case "zero":
        return !privateRegions.has(statement.place.region) || loaded.has(statement.place.region)
          ? statement
          : undefined;
      case "if": {
        const yes = sweep(statement.yes);
        const no = sweep(statement.no);
        return yes.length || no.length ? { kind: "if", test: statement.test, yes, no } : undefined;
      }
      case "loop": {
        const body = untilSettled(
          statement.body,
          () => needed.size + loaded.size,
          () => forEachRead(statement, need),
        );
        return body.length ? { kind: "loop", body, again: statement.again } : undefined;
      }
      default:
        return statement;
    }
  }

  // Only memory carries anything into the next frame.
  return untilSettled(block, () => loaded.size);
}
