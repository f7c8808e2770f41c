// What depends only on steady values, such as the note, is computed when one of them changes and kept for the voice.
import { BYTES_OF } from "../../units/kit/fields.ts";
import type { Builder } from "../builder.ts";
import { type Block, type Local, type Place, readsOf, type Statement, type Value, walk } from "../ir.ts";

/** Fewer statements than this cost less than the check that would skip them. */
const WORTH_CACHING = 6;

type Load = Extract<Statement, { kind: "load" }>;

/** `cache` holds the address of the voice's slots, which are 8 bytes each and start as zeros. */
export function cacheSteadyValues(block: Block, builder: Builder, cache: Local): { block: Block; slots: number } {
  let slots = 0;
  const newSlot = ({ type }: Pick<Local, "type">): Place => ({
    storage: type === "int" ? "i32" : "f64",
    address: cache,
    offset: BYTES_OF.f64 * slots++,
    region: {},
  });

  const segments = splitAtSteadyStores(block).map((original) => ({ original, ...separate(original) }));
  const readers = segments.map(({ original, roots, hoisted, rest }) => {
    const isCached = roots.length > 0 && countStatements(hoisted) >= WORTH_CACHING;
    return {
      isCached,
      reads: localsRead(isCached ? rest : original),
      hoistedReads: localsRead(isCached ? hoisted : []),
    };
  });
  segments.forEach(({ original, roots, hoisted, rest }, index) => {
    if (!readers[index].isCached) {
      builder.append(original);
      return;
    }
    const isWanted = (local: Local): boolean =>
      readers.some(
        ({ reads, hoistedReads }, other) => reads.has(local) || (other !== index && hoistedReads.has(local)),
      );
    const results = [...localsSet(hoisted)].filter(isWanted).map((to) => ({ to, place: newSlot(to) }));
    const keys = roots.map(({ to }) => ({ to, place: newSlot(to) }));
    const isFilled = newSlot({ type: "int" });

    builder.append(roots);
    const isStale = keys.reduce<Value>(
      (stale, { to, place }) => builder.compute("|", stale, builder.compute("!==", to, builder.load(place))),
      builder.compute("===", builder.load(isFilled), 0),
    );
    builder.branch(isStale, () => {
      builder.append(hoisted);
      builder.append([...keys, ...results].map(({ to, place }) => ({ kind: "store", place, from: to })));
      builder.store(isFilled, 1);
    });
    builder.append(loadBeforeUse(rest, new Map(results.map(({ to, place }) => [to, { kind: "load", to, place }]))));
  });
  return { block: builder.finish(), slots };
}

function splitAtSteadyStores(block: Block): Block[] {
  const segments: Statement[][] = [[]];
  for (const statement of block) {
    let changesSteady = false;
    walk([statement], (inner) => {
      changesSteady ||= inner.kind === "store" && Boolean(inner.place.region.steady);
    });
    // A statement that changes a steady value may also read it, before or after, so it stands alone.
    if (changesSteady) segments.push([statement], []);
    else segments[segments.length - 1].push(statement);
  }
  return segments;
}

/** Sorts statements into loads of steady values, what follows from those alone, and the rest. */
function separate(segment: Block): { roots: Load[]; hoisted: Statement[]; rest: Block } {
  const roots: Load[] = [];
  const hoisted: Statement[] = [];
  const steady = new Set<Local>();
  const setCounts = new Map<Local, number>();
  let changesSteady = false;
  walk(segment, (statement) => {
    if ("to" in statement) setCounts.set(statement.to, (setCounts.get(statement.to) ?? 0) + 1);
    changesSteady ||= statement.kind === "store" && Boolean(statement.place.region.steady);
  });
  if (changesSteady) return { roots, hoisted, rest: segment };

  /** Whether it is pure, reads only steady locals, and is all that sets the locals that it sets. */
  function followsFromSteady(statement: Statement): boolean {
    const inside = new Map<Local, number>();
    let isPure = statement.kind !== "copy";
    walk([statement], (inner) => {
      if ("to" in inner) inside.set(inner.to, (inside.get(inner.to) ?? 0) + 1);
      isPure &&= inner.kind === "load" ? Boolean(inner.place.region.constant) : !("place" in inner);
    });
    return (
      isPure &&
      [...inside].every(([local, count]) => setCounts.get(local) === count) &&
      [...localsRead([statement])].every((local) => steady.has(local) || inside.has(local))
    );
  }

  function sift(statements: Block): Block {
    return statements.flatMap((statement): Statement[] => {
      if (
        statement.kind === "load" &&
        statement.place.region.steady &&
        !setCounts.has(statement.place.address as Local)
      ) {
        roots.push(statement);
      } else if (followsFromSteady(statement)) {
        hoisted.push(statement);
      } else if (statement.kind === "if") {
        return [{ ...statement, yes: sift(statement.yes), no: sift(statement.no) }];
      } else {
        return [statement.kind === "loop" ? { ...statement, body: sift(statement.body) } : statement];
      }
      for (const local of localsSet([statement])) steady.add(local);
      return [];
    });
  }

  return { roots, hoisted, rest: sift(segment) };
}

/** Loading each value just before it is first needed keeps few of them in registers at once. */
function loadBeforeUse(block: Block, loads: Map<Local, Load>): Block {
  const placed = block.flatMap((statement) => {
    const due = [...localsRead([statement])].flatMap((local) => loads.get(local) ?? []);
    for (const { to } of due) loads.delete(to);
    return [...due, statement];
  });
  return [...placed, ...loads.values()];
}

function localsRead(block: Block): Set<Local> {
  const locals = new Set<Local>();
  walk(block, (statement) => {
    for (const local of readsOf(statement)) locals.add(local);
  });
  return locals;
}

function localsSet(block: Block): Set<Local> {
  const locals = new Set<Local>();
  walk(block, (statement) => {
    if ("to" in statement) locals.add(statement.to);
  });
  return locals;
}

function countStatements(block: Block): number {
  let count = 0;
  walk(block, () => count++);
  return count;
}
