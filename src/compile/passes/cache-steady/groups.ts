// Finds the statements that follow from steady values alone, and groups them by which of those they need.
import {
  type Block,
  forEachRead,
  isLocal,
  type Local,
  localsRead,
  resultOf,
  type Statement,
  walk,
  withBlocks,
} from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";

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
  const setCounts = countSetters(block, new LocalTable<number>());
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
  if (statement.kind === "store") return Boolean(statement.place.region.steady);
  if (statement.kind === "if") return statement.yes.some(changesSteady) || statement.no.some(changesSteady);
  return statement.kind === "loop" && statement.body.some(changesSteady);
}

function countSetters<Counts extends Pick<LocalTable<number>, "get" | "set">>(block: Block, counts: Counts): Counts {
  walk(block, (statement) => {
    const result = resultOf(statement);
    if (result) counts.set(result, (counts.get(result) ?? 0) + 1);
  });
  return counts;
}

/** What it takes from outside, and what it sets, in how many places. */
function interfaceOf(statement: Statement): { inputs: Local[]; results: { local: Local; count: number }[] } {
  if (statement.kind === "compute") {
    return { inputs: statement.operands.filter(isLocal), results: [{ local: statement.to, count: 1 }] };
  }
  const inside = countSetters([statement], new Map<Local, number>());
  return {
    inputs: [...localsRead([statement])].filter((local) => !inside.has(local)),
    results: [...inside].map(([local, count]) => ({ local, count })),
  };
}

function isPure(statement: Statement): boolean {
  if (statement.kind === "compute") return true;
  let pure = statement.kind !== "copy";
  walk([statement], (inner) => {
    pure &&= inner.kind === "load" ? Boolean(inner.place.region.constant) : !("place" in inner);
  });
  return pure;
}

function separate(segment: Block, setCounts: LocalTable<number>): Segment {
  const loads: Statement[] = [];
  const rootsByOffset = new Map<string, Local>();
  const rootsOf = new LocalTable<readonly Local[]>();
  const groups = new Map<string, SteadyGroup>();
  const groupByRoots = new Map<readonly Local[], SteadyGroup>();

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

  let isSteady = true;
  const checkSteady = (local: Local): void => {
    isSteady &&= rootsOf.has(local);
  };

  function groupOf(inputs: readonly Local[]): SteadyGroup {
    const lists = inputs.map((local) => rootsOf.get(local) as readonly Local[]);
    const known = lists.every((list) => list === lists[0]) && groupByRoots.get(lists[0]);
    if (known) return known;
    const roots = [...new Set(lists.flat())].sort((a, b) => a.id - b.id);
    const key = roots.map(({ id }) => id).join();
    const group = groups.get(key) ?? { roots, body: [] };
    groups.set(key, group);
    groupByRoots.set(group.roots, group);
    return group;
  }

  function takeIntoGroup(statement: Statement): boolean {
    // Most statements fail on their own operands, which is quick to see.
    isSteady = true;
    if (statement.kind !== "loop") forEachRead(statement, checkSteady);
    if (!isSteady || !isPure(statement)) return false;
    const { inputs, results } = interfaceOf(statement);
    const isSoleSetter = results.every(({ local, count }) => setCounts.get(local) === count);
    if (!isSoleSetter || !inputs.every((local) => rootsOf.has(local))) return false;
    const group = groupOf(inputs);
    group.body.push(statement);
    for (const { local } of results) rootsOf.set(local, group.roots);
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
