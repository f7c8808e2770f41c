// Removes what no store depends on.
import { type Block, blocksOf, type Local, type Region, readsOf, type Statement } from "../ir.ts";

/** Only this block reads `privateRegions`, so a store to one matters only if a load from it does. */
export function removeDeadCode(block: Block, privateRegions: ReadonlySet<Region> = new Set()): Block {
  const live = findLive(block, privateRegions);
  const prune = (statements: Block): Block =>
    statements
      .filter((statement) => live.has(statement))
      .map((statement) => {
        if (statement.kind === "if") return { ...statement, yes: prune(statement.yes), no: prune(statement.no) };
        return statement.kind === "loop" ? { ...statement, body: prune(statement.body) } : statement;
      });
  return prune(block);
}

function findLive(block: Block, privateRegions: ReadonlySet<Region>): Set<Statement> {
  const parents = new Map<Statement, Statement>();
  const setters = new Map<Local | Region, Statement[]>();
  const pending: Statement[] = [];

  function enter(target: Local | Region, setter: Statement): void {
    if (!setters.get(target)?.push(setter)) setters.set(target, [setter]);
  }

  function need(target: Local | Region): void {
    for (const setter of setters.get(target) ?? []) pending.push(setter);
    setters.delete(target);
  }

  function survey(statements: Block, parent?: Statement): void {
    for (const statement of statements) {
      if (parent) parents.set(statement, parent);
      const inner = blocksOf(statement);
      if ("to" in statement) enter(statement.to, statement);
      else if ("place" in statement && privateRegions.has(statement.place.region)) {
        enter(statement.place.region, statement);
      } else if (!inner.length) pending.push(statement);
      for (const innerBlock of inner) survey(innerBlock, statement);
    }
  }

  survey(block);
  const live = new Set<Statement>();
  for (let statement = pending.pop(); statement; statement = pending.pop()) {
    if (live.has(statement)) continue;
    live.add(statement);
    const parent = parents.get(statement);
    if (parent) pending.push(parent);
    readsOf(statement).forEach(need);
    if (statement.kind === "load") need(statement.place.region);
  }
  return live;
}
