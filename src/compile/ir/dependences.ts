// Which parts of a frame's code need which, when that code runs frame after frame.
import { type Block, type Local, localsRead, localsSet, type Region, regionsOf, walk } from "./ir.ts";
import { LocalTable } from "./local-table.ts";

/** For each part, the indices of the parts that it needs. `shared` locals are computed afresh by each part that reads them. */
export function dependencesOf(parts: readonly Block[], shared: ReadonlySet<Local> = new Set()): number[][] {
  const needs = parts.map((): number[] => []);
  const setters = new LocalTable<number>();
  const stored = regionsOf(parts.flat(), "store");
  const accessors = new Map<Region, number[]>();
  parts.forEach((part, index) => {
    for (const local of localsRead(part)) if (setters.has(local)) needs[index].push(setters.get(local) as number);
    for (const local of localsSet(part)) {
      const earlier = setters.get(local);
      // A local that a loop carries is set before the loop too, and the two cannot be parted.
      if (earlier !== undefined)
        [needs[earlier], needs[index]] = [
          [...needs[earlier], index],
          [...needs[index], earlier],
        ];
      if (!shared.has(local)) setters.set(local, index);
    }
    walk(part, (statement) => {
      if (!("place" in statement) || !stored.has(statement.place.region)) return;
      const list = accessors.get(statement.place.region) ?? [];
      if (list.length) needs[index].push(list[list.length - 1]);
      list.push(index);
      accessors.set(statement.place.region, list);
    });
  });
  // State is read in the next frame as this one left it. A stream has a cell for each frame, so it closes no cycle.
  for (const [region, list] of accessors) if (!region.stream) needs[list[0]].push(list[list.length - 1]);
  return needs;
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
