// Shares WebAssembly's locals among ours, of which a large instrument has more than engines allow.
import { type Block, forEachRead, type Local, type Routine, resultOf, type Type } from "../ir.ts";
import { LocalTable } from "../local-table.ts";

export interface LocalSlots {
  /** The type of each slot after the parameters. */
  readonly types: readonly Type[];
  readonly slotOf: LocalTable<number>;
}

interface Lifetime {
  readonly local: Local;
  readonly start: number;
  end: number;
}

/** In the order of their starts. */
function lifetimesOf({ parameters, body }: Routine): Lifetime[] {
  const lifetimes: Lifetime[] = [];
  const byLocal = new LocalTable<Lifetime>();
  const openLoops: { start: number; outsiders: Lifetime[] }[] = [];
  let now = 0;

  function touch(local: Local): void {
    const lifetime = byLocal.get(local);
    if (!lifetime) {
      byLocal.set(local, lifetimes[lifetimes.push({ local, start: now, end: now }) - 1]);
      return;
    }
    lifetime.end = now;
    // What comes into a loop from outside is needed again on its next trip.
    openLoops.find((loop) => loop.start > lifetime.start)?.outsiders.push(lifetime);
  }

  function visit(block: Block): void {
    for (const statement of block) {
      now++;
      if (statement.kind === "loop") {
        openLoops.push({ start: now, outsiders: [] });
        visit(statement.body);
        forEachRead(statement, touch);
        for (const lifetime of openLoops.pop()?.outsiders ?? []) lifetime.end = now;
        continue;
      }
      forEachRead(statement, touch);
      const result = resultOf(statement);
      if (result) touch(result);
      if (statement.kind !== "if") continue;
      visit(statement.yes);
      visit(statement.no);
    }
  }

  parameters.forEach(touch);
  visit(body);
  return lifetimes;
}

export function allocateLocals(routine: Routine): LocalSlots {
  const types: Type[] = [];
  const free: Record<Type, number[]> = { int: [], float: [], pair: [] };
  const slotOf = new LocalTable<number>();
  /** By the time at which they end. */
  const endings: Local[][] = [];
  let now = 0;
  for (const { local, start, end } of lifetimesOf(routine)) {
    for (; now < start; now++) for (const done of endings[now] ?? []) free[done.type].push(slotOf.get(done) as number);
    slotOf.set(local, free[local.type].pop() ?? types.push(local.type) - 1);
    while (endings.length <= end) endings.push([]);
    endings[end].push(local);
  }
  return { types: types.slice(routine.parameters.length), slotOf };
}
