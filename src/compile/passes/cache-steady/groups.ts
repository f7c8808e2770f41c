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
  /** The steady values that the body depends on. */
  readonly keys: readonly Local[];
  readonly body: Statement[];
}

/** A stretch of code in which no steady value changes. Its three parts, run in order, replace it. */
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
    // The statement may read the value before or after it changes it, so nothing is moved out of it.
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

/** The locals that a statement reads from outside, and those that it sets, each with how often it is set. */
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
  const keysByOffset = new Map<string, Local>();
  const keysOf = new LocalTable<readonly Local[]>();
  const groups = new Map<string, SteadyGroup>();
  const groupByKeys = new Map<readonly Local[], SteadyGroup>();

  function takeAsKey(statement: Statement): boolean {
    if (statement.kind !== "load" || !statement.place.region.steady) return false;
    const { address, offset } = statement.place;
    if (address && setCounts.has(address)) return false;
    const location = `${address?.id} ${offset}`;
    const key = keysByOffset.get(location) ?? statement.to;
    keysByOffset.set(location, key);
    keysOf.set(statement.to, [key]);
    loads.push(key === statement.to ? statement : { kind: "copy", to: statement.to, from: key });
    return true;
  }

  let isSteady = true;
  const checkSteady = (local: Local): void => {
    isSteady &&= keysOf.has(local);
  };

  function groupOf(inputs: readonly Local[]): SteadyGroup {
    const lists = inputs.map((local) => keysOf.get(local) as readonly Local[]);
    const known = lists.every((list) => list === lists[0]) && groupByKeys.get(lists[0]);
    if (known) return known;
    const keys = [...new Set(lists.flat())].sort((a, b) => a.id - b.id);
    const name = keys.map(({ id }) => id).join();
    const group = groups.get(name) ?? { keys, body: [] };
    groups.set(name, group);
    groupByKeys.set(group.keys, group);
    return group;
  }

  function takeIntoGroup(statement: Statement): boolean {
    // Most statements fail on their own operands, which is quick to see.
    isSteady = true;
    if (statement.kind !== "loop") forEachRead(statement, checkSteady);
    if (!isSteady || !isPure(statement)) return false;
    const { inputs, results } = interfaceOf(statement);
    const isSoleSetter = results.every(({ local, count }) => setCounts.get(local) === count);
    if (!isSoleSetter || !inputs.every((local) => keysOf.has(local))) return false;
    const group = groupOf(inputs);
    group.body.push(statement);
    for (const { local } of results) keysOf.set(local, group.keys);
    return true;
  }

  function sift(statements: Block): Block {
    const rest: Statement[] = [];
    for (const statement of statements) {
      if (!takeAsKey(statement) && !takeIntoGroup(statement)) rest.push(withBlocks(statement, sift));
    }
    return rest;
  }

  const rest = sift(segment);
  return { loads, groups: [...groups.values()].sort((a, b) => a.keys.length - b.keys.length), rest };
}
