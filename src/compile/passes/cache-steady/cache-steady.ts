// What depends only on steady values, such as the note, is computed when one of them changes and kept for the voice.
import { BYTES_OF } from "../../../units/kit/fields.ts";
import type { Builder } from "../../ir/builder.ts";
import {
  type Block,
  forEachRead,
  forEachReadWithin,
  type Local,
  localsSet,
  type Place,
  type Statement,
  type Value,
  walk,
} from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";
import { type Segment, type SteadyGroup, separateSteady } from "./groups.ts";

/** A voice's cache, which starts as zeros. */
export class CacheSlots {
  bytes = 0;
  private readonly movable = new Set<Place>();

  constructor(private readonly address: Local) {}

  take({ type }: Pick<Local, "type">): Place {
    const offset = this.nextOffset();
    const place: Place = { storage: type === "int" ? "i32" : "f64", address: this.address, offset, region: {} };
    this.movable.add(place);
    return place;
  }

  /** Moves slots that are loaded as a pair side by side, so that one instruction reads both. */
  alignPairsIn(block: Block): void {
    walk(block, (statement) => {
      if (statement.kind !== "load" || !statement.second) return;
      const places = [statement.place, statement.second];
      if (!places.every((place) => this.movable.has(place))) return;
      for (const place of places) {
        this.movable.delete(place);
        Object.assign(place, { offset: this.nextOffset() });
      }
    });
  }

  private nextOffset(): number {
    this.bytes += BYTES_OF.f64;
    return this.bytes - BYTES_OF.f64;
  }
}

export function cacheSteadyValues(block: Block, builder: Builder, slots: CacheSlots): Block {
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

  function buildGroup({ roots, body }: SteadyGroup): void {
    if (!roots.length || !isWorthCaching(body)) {
      builder.append(withLoads(body));
      return;
    }
    const isWanted = (local: Local): boolean => readElsewhere(local, body);
    const results = [...localsSet(body)].filter(isWanted).map((to) => ({ to, place: slots.take(to) }));
    const keys = roots.map((to) => ({ to, place: slots.take(to) }));
    const isFilled = slots.take({ type: "int" });
    const isStale = keys.reduce<Value>(
      (stale, { to, place }) => builder.compute("|", stale, builder.compute("!==", to, builder.load(place))),
      builder.compute("===", builder.load(isFilled), 0),
    );
    builder.branch(isStale, () => {
      builder.append(withLoads(body));
      builder.append([...keys, ...results].map(({ to, place }) => ({ kind: "store", place, from: to })));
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

/** Tells whether any part but the given one reads a local. */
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
  let count = 0;
  walk(body, () => count++);
  return count >= 8;
}
