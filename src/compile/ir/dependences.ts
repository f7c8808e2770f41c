// Which parts of a frame's code need which, when that code runs frame after frame.
import {
  type Block,
  forEachRead,
  type Local,
  type Region,
  regionsOf,
  resultOf,
  type Statement,
  walkWithin,
} from "./ir.ts";
import { LocalTable } from "./local-table.ts";

/**
 * For each of the block's statements, the indices of those that it needs. A local in `recomputed` is not set in the
 * block: each reader works it out for itself.
 */
export function dependencesOf(block: Block, recomputed = new LocalTable<Statement>()): number[][] {
  const needs: number[][] = [];
  const setters = new LocalTable<number>();
  const stored = regionsOf(block, "store");
  const accessors = new Map<Region, { first: number; last: number }>();
  let index = 0;

  function need(other: number | undefined): void {
    if (other !== undefined && other !== index && !needs[index].includes(other)) needs[index].push(other);
  }

  function needSetter(local: Local): void {
    const maker = recomputed.get(local);
    if (maker) forEachRead(maker, needSetter);
    else need(setters.get(local));
  }

  function note(statement: Statement): void {
    forEachRead(statement, needSetter);
    const result = resultOf(statement);
    if (result) {
      const earlier = setters.get(result);
      // A local that a loop carries is set before the loop too, and the two cannot be parted.
      if (earlier !== undefined && earlier !== index) needs[earlier].push(index);
      need(earlier);
      setters.set(result, index);
    }
    if (!("place" in statement) || !stored.has(statement.place.region)) return;
    const known = accessors.get(statement.place.region);
    need(known?.last);
    accessors.set(statement.place.region, { first: known?.first ?? index, last: index });
  }

  for (; index < block.length; index++) {
    needs.push([]);
    walkWithin(block[index], note);
  }
  // State is read in the next frame as this one left it. A stream has a cell for each frame, so it closes no cycle.
  for (const [region, { first, last }] of accessors) if (!region.stream) needs[first].push(last);
  return needs;
}

/** The members, and all that they need, directly or not. */
export function withAllNeeds(members: readonly number[], needs: readonly (readonly number[])[]): Set<number> {
  const needed = new Set(members);
  for (const index of needed) for (const need of needs[index]) needed.add(need);
  return needed;
}

/** Splits `members` into the sets that are connected to each other, each in ascending order. */
export function clustersOf(members: readonly number[], needs: readonly (readonly number[])[]): number[][] {
  const leaders = new Int32Array(needs.length).fill(-1);
  const leaderOf = (member: number): number => {
    let leader = member;
    for (; leaders[leader] !== leader; leader = leaders[leader]) leaders[leader] = leaders[leaders[leader]];
    return leader;
  };
  members.forEach((member) => {
    leaders[member] = member;
  });
  members.forEach((member) => {
    needs[member].forEach((need) => {
      if (leaders[need] >= 0) leaders[leaderOf(member)] = leaderOf(need);
    });
  });
  const clusters = new Map<number, number[]>();
  members.forEach((member) => {
    if (!clusters.get(leaderOf(member))?.push(member)) clusters.set(leaderOf(member), [member]);
  });
  return [...clusters.values()];
}

/** The strongly connected components, each after all that it needs. It does not recurse, since a voice can be long. */
export function cyclesOf(needs: readonly (readonly number[])[]): number[][] {
  const components: number[][] = [];
  const [order, lowest] = [needs.map(() => -1), needs.map(() => 0)];
  const open: number[] = [];
  let count = 0;
  for (const root of needs.keys()) {
    const path = order[root] < 0 ? [{ node: root, next: 0 }] : [];
    while (path.length) {
      const step = path[path.length - 1];
      const { node } = step;
      if (!step.next) {
        order[node] = lowest[node] = count++;
        open.push(node);
      }
      const need = needs[node][step.next++];
      if (need !== undefined && order[need] < 0) path.push({ node: need, next: 0 });
      else if (need !== undefined) lowest[node] = Math.min(lowest[node], lowest[need]);
      else {
        path.pop();
        const caller = path.at(-1)?.node;
        if (caller !== undefined) lowest[caller] = Math.min(lowest[caller], lowest[node]);
        if (lowest[node] !== order[node]) continue;
        const component = open.splice(open.lastIndexOf(node));
        for (const member of component) lowest[member] = Number.POSITIVE_INFINITY;
        components.push(component);
      }
    }
  }
  return components;
}
