// Finds the part of a voice that gives the same values whenever a pitch is played, such as oscillators that no gate,
// noise or other instrument moves.
import { clustersOf, cyclesOf, dependencesOf, withAllNeeds } from "../../ir/dependences.ts";
import {
  type Block,
  type Local,
  localsRead,
  localsSet,
  type Place,
  type Region,
  regionsOf,
  type Statement,
  sizeOf,
  someWithin,
  walk,
} from "../../ir/ir.ts";

export interface Repeatable {
  /** They change no state, so a voice that has their results can skip them. */
  readonly statements: ReadonlySet<Statement>;
  /** What the other statements read of them. */
  readonly results: readonly Local[];
  /** The results of this frame and of all later ones follow from the pitch in `note` and the state in `cells`. */
  readonly note: Place;
  readonly cells: readonly Place[];
}

/** With less work behind it, a result is as quickly computed as fetched from a large table. */
const FEWEST_STATEMENTS_FOR_A_RESULT = 24;

export function findRepeatable(frame: Block, note: Place): Repeatable {
  const needs = dependencesOf(frame);
  const stored = regionsOf(frame, "store");
  const isState = ({ region }: Place): boolean => stored.has(region) && !region.stream;
  const isForeign = (place: Place): boolean =>
    isState(place) ? place.address !== note.address : !place.region.constant && place.region !== note.region;
  const touches = (index: number, test: (place: Place) => boolean): boolean =>
    someWithin(frame[index], (statement) => "place" in statement && test(statement.place));

  const set = localsSet(frame);
  // Such a local, other than the voice's address, is its place among the voices.
  const readsOutside = (index: number): boolean =>
    [...localsRead([frame[index]])].some((local) => !set.has(local) && local !== note.address);

  const [foreign, changing] = [new Set<number>(), new Set<number>()];
  const candidates: number[] = [];
  for (const cycle of cyclesOf(needs)) {
    const follows = (members: ReadonlySet<number>): boolean =>
      cycle.some((index) => needs[index].some((need) => members.has(need)));
    const hasState = cycle.some((index) => touches(index, isState));
    if (follows(foreign) || cycle.some((index) => touches(index, isForeign) || readsOutside(index))) {
      for (const index of cycle) foreign.add(index);
    } else if (hasState || follows(changing)) {
      for (const index of cycle) changing.add(index);
      if (!hasState) candidates.push(...cycle);
    }
  }

  const isCandidate = new Set(candidates);
  const readByOthers = localsRead(frame.filter((_, index) => !isCandidate.has(index)));
  const statementsAt = (indices: Iterable<number>): Block => [...indices].map((index) => frame[index]);
  const resultsOf = (block: Block): Local[] => [...localsSet(block)].filter((local) => readByOthers.has(local));
  const chosen = clustersOf(candidates, needs).flatMap((cluster) => {
    const block = statementsAt(cluster);
    const results = resultsOf(block);
    const isWorthIt = sizeOf(block) >= FEWEST_STATEMENTS_FOR_A_RESULT * results.length;
    return isWorthIt && results.every(({ type }) => type === "float") ? cluster : [];
  });

  return {
    statements: new Set(statementsAt(chosen)),
    results: resultsOf(statementsAt(chosen)),
    note,
    cells: cellsLoaded(statementsAt(withAllNeeds(chosen, needs)), stored),
  };
}

function cellsLoaded(block: Block, regions: ReadonlySet<Region>): Place[] {
  const cells = new Map<number, Place>();
  walk(block, (statement) => {
    if (statement.kind === "load" && regions.has(statement.place.region))
      cells.set(statement.place.offset, statement.place);
  });
  return [...cells.values()];
}
