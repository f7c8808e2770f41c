// Removes what no store depends on.
import { type Block, type Local, type Region, readsOf, type Statement } from "../ir.ts";

/** Only this block reads `privateRegions`, so a store to one matters only if a load from it does. */
export function removeDeadCode(block: Block, privateRegions: ReadonlySet<Region> = new Set()): Block {
  const needed = new Set<Local | Region>();

  /** One sweep from the end finds all that is needed, but for what a later trip or frame needs. */
  function sweep(statements: Block): Block {
    const kept: Statement[] = [];
    for (let index = statements.length - 1; index >= 0; index--) {
      const statement = keptOf(statements[index]);
      if (!statement) continue;
      for (const local of readsOf(statement)) needed.add(local);
      if (statement.kind === "load" && privateRegions.has(statement.place.region)) needed.add(statement.place.region);
      kept.push(statement);
    }
    return kept.reverse();
  }

  function untilSettled(statements: Block, onKept = (): void => {}): Block {
    for (;;) {
      const before = needed.size;
      const kept = sweep(statements);
      if (kept.length) onKept();
      if (needed.size === before) return kept;
    }
  }

  function keptOf(statement: Statement): Statement | undefined {
    if ("to" in statement) return needed.has(statement.to) ? statement : undefined;
    if (statement.kind === "if") {
      const [yes, no] = [sweep(statement.yes), sweep(statement.no)];
      return yes.length || no.length ? { kind: "if", test: statement.test, yes, no } : undefined;
    }
    if (statement.kind === "loop") {
      const body = untilSettled(statement.body, () => readsOf(statement).map((again) => needed.add(again)));
      return body.length ? { ...statement, body } : undefined;
    }
    const region = "place" in statement ? statement.place.region : undefined;
    return !region || !privateRegions.has(region) || needed.has(region) ? statement : undefined;
  }

  return privateRegions.size ? untilSettled(block) : sweep(block);
}
