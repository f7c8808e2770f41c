// Finds the statements that follow from steady values alone, and groups them by which of those they need.
import { type Block, type Local, localsRead, localsSet, readsOf, type Statement, walk, withBlocks } from "../ir.ts";

export interface SteadyGroup {
  readonly roots: readonly Local[];
  readonly body: Statement[];
}

/** A stretch of code in which no steady value changes. Its three parts, in order, do what it did. */
export interface Segment {
  readonly loads: Block;
  /** Each comes after those whose results it uses. */
  readonly groups: readonly SteadyGroup[];
  readonly rest: Block;
}

export function separateSteady(block: Block): Segment[] {
  const segments: Segment[] = [];
  const setCounts = countSetters(block);
  let start = 0;
  block.forEach((statement, index) => {
    if (!changesSteady(statement)) return;
    // It may also read what it changes, before or after, so it stands alone.
    segments.push(separate(block.slice(start, index), setCounts), { loads: [], groups: [], rest: [statement] });
    start = index + 1;
  });
  return [...segments, separate(block.slice(start), setCounts)];
}

function changesSteady(statement: Statement): boolean {
  let changes = false;
  walk([statement], (inner) => {
    changes ||= inner.kind === "store" && Boolean(inner.place.region.steady);
  });
  return changes;
}

function countSetters(block: Block): Map<Local, number> {
  const counts = new Map<Local, number>();
  walk(block, (statement) => {
    if ("to" in statement) counts.set(statement.to, (counts.get(statement.to) ?? 0) + 1);
  });
  return counts;
}

function isPure(statement: Statement): boolean {
  let pure = statement.kind !== "copy";
  walk([statement], (inner) => {
    pure &&= inner.kind === "load" ? Boolean(inner.place.region.constant) : !("place" in inner);
  });
  return pure;
}

function separate(segment: Block, setCounts: ReadonlyMap<Local, number>): Segment {
  const loads: Statement[] = [];
  const rootsByOffset = new Map<string, Local>();
  const rootsOf = new Map<Local, readonly Local[]>();
  const groups = new Map<string, SteadyGroup>();

  function takeAsRoot(statement: Statement): boolean {
    if (statement.kind !== "load" || !statement.place.region.steady) return false;
    const { address, offset } = statement.place;
    if (address && setCounts.has(address)) return false;
    const key = `${address?.id} ${offset}`;
    const root = rootsByOffset.get(key) ?? statement.to;
    rootsByOffset.set(key, root);
    rootsOf.set(statement.to, [root]);
    loads.push(root === statement.to ? statement : { kind: "copy", to: statement.to, from: root });
    return true;
  }

  function takeIntoGroup(statement: Statement): boolean {
    // Most statements fail on their own operands, which is quick to see.
    if ((statement.kind !== "loop" && !readsOf(statement).every((local) => rootsOf.has(local))) || !isPure(statement)) {
      return false;
    }
    const inside = countSetters([statement]);
    const inputs = [...localsRead([statement])].filter((local) => !inside.has(local));
    const isSoleSetter = [...inside].every(([local, count]) => setCounts.get(local) === count);
    if (!isSoleSetter || !inputs.every((local) => rootsOf.has(local))) return false;
    const roots = [...new Set(inputs.flatMap((local) => rootsOf.get(local) ?? []))].sort((a, b) => a.id - b.id);
    const key = roots.map(({ id }) => id).join();
    const group = groups.get(key) ?? { roots, body: [] };
    groups.set(key, group);
    group.body.push(statement);
    for (const local of localsSet([statement])) rootsOf.set(local, group.roots);
    return true;
  }

  function sift(statements: Block): Block {
    const rest: Statement[] = [];
    for (const statement of statements) {
      if (!takeAsRoot(statement) && !takeIntoGroup(statement)) rest.push(withBlocks(statement, sift));
    }
    return rest;
  }

  const rest = sift(segment);
  return { loads, groups: [...groups.values()].sort((a, b) => a.roots.length - b.roots.length), rest };
}
