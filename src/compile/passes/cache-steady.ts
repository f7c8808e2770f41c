// What depends only on steady values, such as the note, is computed when one of them changes and kept for the voice.
import { BYTES_OF } from "../../units/kit/fields.ts";
import type { Builder } from "../builder.ts";
import {
  allReadsOf,
  type Block,
  type Local,
  localsRead,
  localsSet,
  type Place,
  type Statement,
  type Value,
  walk,
} from "../ir.ts";
import { type Segment, type SteadyGroup, separateSteady } from "./steady-groups.ts";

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
  const parts = segments.flatMap(({ groups, rest }) => [...groups.map(({ body }) => body), rest]);
  const readsByPart = new Map(parts.map((part) => [part, localsRead(part)]));
  const cached = new Map<Local, Place>();

  /** Loading each value just before it is first needed keeps few of them in registers at once. */
  function withLoads(part: Block): Block {
    const loaded = new Set<Local>();
    const result: Statement[] = [];
    for (const statement of part) {
      for (const to of allReadsOf(statement)) {
        const place = cached.get(to);
        if (place && !loaded.has(to)) result.push({ kind: "load", to, place });
        if (place) loaded.add(to);
      }
      result.push(statement);
    }
    return result;
  }

  function buildGroup({ roots, body }: SteadyGroup): void {
    if (!roots.length || !isWorthCaching(body)) {
      builder.append(withLoads(body));
      return;
    }
    const isWanted = (local: Local): boolean =>
      parts.some((part) => part !== body && readsByPart.get(part)?.has(local));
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

/** A few statements cost less than the check that would skip them. */
function isWorthCaching(body: Block): boolean {
  let count = 0;
  walk(body, () => count++);
  return count >= 8;
}
