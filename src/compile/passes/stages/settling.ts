// An envelope that sustains leaves its state as it found it, and with no input it must then do so in every frame. So
// such recurrences, and what follows from them alone, first play one frame. If that changes nothing, its results are
// copied to the rest of the block.
//
//   for each frame                        level = fall(level);  a[0] = tan(level)
//     level = fall(level)           =>    if level has changed:  play the other frames
//     a[frame] = tan(level)               else for each frame:   a[frame] = a[0]
import type { Builder } from "../../ir/builder.ts";
import { clustersOf } from "../../ir/dependences.ts";
import {
  type Block,
  type Local,
  localsSet,
  type Place,
  type Region,
  type Statement,
  someWithin,
  typeOfStorage,
  type Value,
  walk,
} from "../../ir/ir.ts";
import { frameLoop, overFrames } from "../../ir/streams.ts";
import { type LaneCost, withNextFrame } from "./frame-lanes.ts";

/** Fewer statements cost less than a stream of their own. */
const FEWEST_FOLLOWERS = 6;

function reachesOutside(outer: Statement, set: ReadonlySet<Local>): boolean {
  return someWithin(outer, (statement) => {
    if (!("place" in statement)) return false;
    const { region, address } = statement.place;
    return Boolean(region.stream || (statement.kind === "store" && address && set.has(address)));
  });
}

/** Indices of statements. A recurrence with no branch, such as a phase, cannot be expected to stop. */
export function findSettling(
  block: Block,
  needs: readonly (readonly number[])[],
  cycles: readonly (readonly number[])[],
  costs: readonly (LaneCost | undefined)[],
): { recurrences: number[]; followers: number[] } {
  const [recurrences, followers]: number[][] = [[], []];
  const found = new Set<number>();
  cycles.forEach((cycle) => {
    if (cycle.length === 1) {
      const [index] = cycle;
      const follows = needs[index].length > 0 && needs[index].every((need) => found.has(need));
      if (!follows || !costs[index] || "place" in block[index]) return;
      followers.push(index);
    } else {
      const [members, body] = [new Set(cycle), cycle.map((index) => block[index])];
      if (!body.some(({ kind }) => kind === "if") || body.some(({ kind }) => kind === "loop")) return;
      if (!cycle.every((index) => needs[index].every((need) => members.has(need)))) return;
      const set = localsSet(body);
      if (body.some((statement) => reachesOutside(statement, set))) return;
      recurrences.push(...cycle);
    }
    for (const index of cycle) found.add(index);
  });
  const ascending = (a: number, b: number): number => a - b;
  const clusters = clustersOf(followers.sort(ascending), needs).filter(({ length }) => length >= FEWEST_FOLLOWERS);
  return { recurrences: recurrences.sort(ascending), followers: clusters.flat() };
}

function placesStored(block: Block): Place[] {
  const places: Place[] = [];
  walk(block, (statement) => {
    if (statement.kind !== "store") return;
    const { place } = statement;
    if (!places.some(({ region, offset }) => region === place.region && offset === place.offset)) places.push(place);
  });
  return places;
}

/**
 * Plays the first frame of `recurrences`, and the others if it changed their state. `finish` optimises them, and is given
 * the way to make their loop. Afterwards `played` is 1 or `frames`.
 */
export function untilSettled(
  recurrences: Block,
  { frames, played }: { frames: Local; played: Local },
  builder: Builder,
  finish: (repeat: (body: Block) => Block) => Block,
): Block {
  const end = builder.local("int");
  const play = finish((body) => [frameLoop(body, played, end, builder)]);
  const cells = placesStored(recurrences).filter(({ region }) => !region.stream);
  const before = cells.map((cell) => builder.load(cell));
  builder.append([
    { kind: "copy", to: played, from: 0 },
    { kind: "copy", to: end, from: 1 },
  ]);
  builder.loop(new Map(), () => {
    builder.append([...play, { kind: "copy", to: end, from: frames }]);
    const hasChanged = cells.reduce<Value>(
      (any, cell, index) => builder.compute("|", any, builder.compute("!==", builder.load(cell), before[index])),
      0,
    );
    return builder.compute("&", hasChanged, builder.compute("<", played, frames));
  });
  return builder.finish();
}

/** Copies the first frame of each stream that `stages` write and others read, if only that frame was played. */
export function fillIfSettled(
  stages: Block,
  read: ReadonlySet<Region>,
  { frames, played }: { frames: Local; played: Local },
  builder: Builder,
): Block {
  const [loads, stores]: Statement[][] = [[], []];
  for (const stream of placesStored(stages).filter(({ region }) => region.stream && read.has(region))) {
    const [place, second] = withNextFrame(stream);
    const from = builder.local(place.storage === "f64" ? "pair" : typeOfStorage(place.storage));
    loads.push({ kind: "load", to: from, place, second: from.type === "pair" ? place : undefined });
    if (from.type === "pair") stores.push({ kind: "store", place, second, from });
    else stores.push({ kind: "store", place, from }, { kind: "store", place: second, from });
  }
  const fill = [...loads, ...overFrames(stores, frames, builder, 2)];
  builder.branch(builder.compute("<", played, frames), () => builder.append(fill));
  return builder.finish();
}
