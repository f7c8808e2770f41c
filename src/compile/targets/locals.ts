// Linear-scan allocation of the IR's locals to a target's variables. A large instrument has more locals than
// WebAssembly engines allow, so those whose lifetimes do not overlap share one.
import { type Block, forEachRead, type Local, type Routine, resultOf, type Type } from "../ir/ir.ts";
import { LocalTable } from "../ir/local-table.ts";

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

class Lifetimes {
  /** In the order of their starts. */
  readonly all: Lifetime[] = [];
  private readonly byLocal = new LocalTable<Lifetime>();
  private readonly openLoops: { start: number; outsiders: Lifetime[] }[] = [];
  private readonly onRead = (local: Local): void => this.touch(local);
  private now = 0;

  constructor({ parameters, body }: Routine) {
    parameters.forEach(this.onRead);
    this.visit(body);
  }

  private touch(local: Local): void {
    const { all, now } = this;
    const lifetime = this.byLocal.get(local);
    if (!lifetime) {
      this.byLocal.set(local, all[all.push({ local, start: now, end: now }) - 1]);
      return;
    }
    lifetime.end = now;
    // What comes into a loop from outside is needed again on its next trip.
    this.openLoops.find((loop) => loop.start > lifetime.start)?.outsiders.push(lifetime);
  }

  private visit(block: Block): void {
    for (const statement of block) {
      this.now++;
      if (statement.kind === "loop") {
        this.openLoops.push({ start: this.now, outsiders: [] });
        this.visit(statement.body);
        forEachRead(statement, this.onRead);
        for (const lifetime of this.openLoops.pop()?.outsiders ?? []) lifetime.end = this.now;
        continue;
      }
      forEachRead(statement, this.onRead);
      const result = resultOf(statement);
      if (result) this.touch(result);
      if (statement.kind !== "if") continue;
      this.visit(statement.yes);
      this.visit(statement.no);
    }
  }
}

export function allocateLocals(routine: Routine): LocalSlots {
  const types: Type[] = [];
  const free: Record<Type, number[]> = { int: [], float: [], pair: [] };
  const slotOf = new LocalTable<number>();
  /** By the time at which they end. */
  const endings: Local[][] = [];
  let now = 0;
  for (const { local, start, end } of new Lifetimes(routine).all) {
    for (; now < start; now++) for (const done of endings[now] ?? []) free[done.type].push(slotOf.get(done) as number);
    slotOf.set(local, free[local.type].pop() ?? types.push(local.type) - 1);
    while (endings.length <= end) endings.push([]);
    endings[end].push(local);
  }
  return { types: types.slice(routine.parameters.length), slotOf };
}
