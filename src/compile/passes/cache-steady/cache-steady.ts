// Memoises what depends only on steady values, such as the note or a control, which seldom change.
//
//   note = voice.note              note = voice.note
//   step = exp2(note / 12)   =>    if cache is empty or note !== cache.note
//   phase += step                    cache.step = exp2(note / 12);  cache.note = note
//                                  phase += cache.step
//
// A cached value is always the one that its keys would give, so nothing needs to tell the cache of a change.
import {
  type Block,
  forEachRead,
  forEachReadWithin,
  type Local,
  localsSet,
  type Place,
  regionsOf,
  type Statement,
  sizeOf,
  type Value,
  walk,
} from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";
import type { PassContext } from "../context.ts";
import { type Segment, type SteadyGroup, separateSteady } from "./groups.ts";

export function cacheSteady(block: Block, { builder, cache }: PassContext): Block {
  // In a block's loops, `hoist` has seldom left any.
  if (![...regionsOf(block, "load")].some(({ steady }) => steady)) return block;
  const segments = separateSteady(block);
  const readElsewhere = localsReadElsewhere(
    segments.flatMap(({ groups, rest }) => [...groups.map(({ body }) => body), rest]),
  );
  const cached = new LocalTable<Place>();

  /** Loading each value just before it is first needed keeps few of them in registers at once. */
  function withLoads(part: Block): Block {
    const loaded = new Set<Local>();
    const result: Statement[] = [];
    const loadIfCached = (to: Local): void => {
      const place = cached.get(to);
      if (!place || loaded.has(to)) return;
      result.push({ kind: "load", to, place });
      loaded.add(to);
    };
    for (const statement of part) {
      forEachReadWithin(statement, loadIfCached);
      result.push(statement);
    }
    return result;
  }

  function buildGroup({ keys, body }: SteadyGroup): void {
    if (!keys.length || !isWorthCaching(body)) {
      builder.append(withLoads(body));
      return;
    }
    const isWanted = (local: Local): boolean => readElsewhere(local, body);
    const results = [...localsSet(body)].filter(isWanted).map((to) => ({ to, place: cache.take(to) }));
    const stored = keys.map((to) => ({ to, place: cache.take(to) }));
    const isFilled = cache.take({ type: "int" });
    const isStale = stored.reduce<Value>(
      (stale, { to, place }) => builder.compute("|", stale, builder.compute("!==", to, builder.load(place))),
      builder.compute("===", builder.load(isFilled), 0),
    );
    builder.branch(isStale, () => {
      builder.append(withLoads(body));
      builder.append([...stored, ...results].map(({ to, place }) => ({ kind: "store", place, from: to })));
      builder.store(isFilled, 1);
    });
    for (const { to, place } of results) cached.set(to, place);
  }

  function buildSegment({ loads, groups, rest }: Segment): void {
    builder.append(loads);
    groups.forEach(buildGroup);
    builder.append(withLoads(rest));
  }

  segments.forEach(buildSegment);
  return builder.finish();
}

/** Returns a test of whether a local is read in any part other than the given one. */
function localsReadElsewhere(parts: readonly Block[]): (local: Local, part: Block) => boolean {
  const readers = new LocalTable<Block | "several">();
  for (const part of parts) {
    const note = (local: Local): void => readers.set(local, (readers.get(local) ?? part) === part ? part : "several");
    walk(part, (statement) => forEachRead(statement, note));
  }
  return (local, part) => (readers.get(local) ?? part) !== part;
}

/** A few statements cost less than the check that would skip them. */
function isWorthCaching(body: Block): boolean {
  return sizeOf(body) >= 8;
}
