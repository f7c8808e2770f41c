// Shares WebAssembly's locals among ours, of which a large instrument has more than engines allow.
import { type Block, blocksOf, type Local, type Routine, readsOf, type Type } from "../ir.ts";

export interface LocalSlots {
  /** The type of each slot after the parameters. */
  readonly types: readonly Type[];
  readonly slotOf: ReadonlyMap<Local, number>;
}

interface Lifetime {
  readonly start: number;
  end: number;
}

function lifetimesOf({ parameters, body }: Routine): Map<Local, Lifetime> {
  const lifetimes = new Map(parameters.map((local) => [local, { start: 0, end: 0 }]));
  const openLoops: { start: number; outsiders: Lifetime[] }[] = [];
  let now = 0;

  function touch(local: Local): void {
    const lifetime = lifetimes.get(local) ?? { start: now, end: now };
    lifetimes.set(local, lifetime);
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
        readsOf(statement).forEach(touch);
        for (const lifetime of openLoops.pop()?.outsiders ?? []) lifetime.end = now;
      } else {
        readsOf(statement).forEach(touch);
        if ("to" in statement) touch(statement.to);
        blocksOf(statement).forEach(visit);
      }
    }
  }

  visit(body);
  return lifetimes;
}

export function allocateLocals(routine: Routine): LocalSlots {
  const lifetimes = [...lifetimesOf(routine)];
  const endings = lifetimes.toSorted(([, a], [, b]) => a.end - b.end);
  const types: Type[] = [];
  const free: Record<Type, number[]> = { int: [], float: [], pair: [] };
  const slotOf = new Map<Local, number>();
  let ended = 0;
  for (const [local, { start }] of lifetimes) {
    for (; endings[ended][1].end < start; ended++) {
      const [done] = endings[ended];
      free[done.type].push(slotOf.get(done) as number);
    }
    slotOf.set(local, free[local.type].pop() ?? types.push(local.type) - 1);
  }
  return { types: types.slice(routine.parameters.length), slotOf };
}
