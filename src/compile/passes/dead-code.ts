// Removes what no store depends on.
import { type Block, blocksOf, type Local, readsOf, type Statement } from "../ir.ts";

export function removeDeadCode(block: Block): Block {
  const live = findLive(block);
  const prune = (statements: Block): Block =>
    statements
      .filter((statement) => live.has(statement))
      .map((statement) => {
        if (statement.kind === "if") return { ...statement, yes: prune(statement.yes), no: prune(statement.no) };
        return statement.kind === "loop" ? { ...statement, body: prune(statement.body) } : statement;
      });
  return prune(block);
}

function findLive(block: Block): Set<Statement> {
  const parents = new Map<Statement, Statement>();
  const setters = new Map<Local, Statement[]>();
  const pending: Statement[] = [];

  function survey(statements: Block, parent?: Statement): void {
    for (const statement of statements) {
      if (parent) parents.set(statement, parent);
      const inner = blocksOf(statement);
      if ("to" in statement) setters.set(statement.to, [...(setters.get(statement.to) ?? []), statement]);
      else if (!inner.length) pending.push(statement);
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
    for (const local of readsOf(statement)) pending.push(...(setters.get(local) ?? []));
  }
  return live;
}
