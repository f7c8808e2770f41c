// Scalar promotion: state stays in a local while a block's frames run. A recurrence then need not wait for memory.
//
//   for each frame                  low = state.low
//     x = state.low           =>    for each frame
//     state.low = x + step            low = low + step
//                                   state.low = low
import type { Builder } from "../ir/builder.ts";
import {
  type Block,
  type Local,
  localsSet,
  type Place,
  type Region,
  regionsOf,
  type Statement,
  typeOfStorage,
  walk,
  withBlocks,
} from "../ir/ir.ts";

/** More would only be spilled from the registers. */
const MOST_PROMOTED = 8;

/** The first place of each stored region that is only ever read and written there, one number at a time. */
function promotableIn(block: Block): Place[] {
  const [stored, set] = [regionsOf(block, "store"), localsSet(block)];
  const places = new Map<Region, Place | undefined>();
  walk(block, (statement) => {
    if (statement.kind !== "load" && statement.kind !== "store") return;
    const second = statement.kind === "load" ? statement.second : undefined;
    const { place } = statement;
    const known = places.has(place.region) ? places.get(place.region) : place;
    const isPlain = !second && !(statement.kind === "store" && statement.lane !== undefined) && !place.region.stream;
    const isFixed =
      known?.offset === place.offset && known.address === place.address && !(place.address && set.has(place.address));
    places.set(place.region, isPlain && isFixed ? known : undefined);
    if (second) places.set(second.region, undefined);
  });
  const loaded = regionsOf(block, "load");
  const candidates = [...places].flatMap(([region, place]) =>
    place && stored.has(region) && loaded.has(region) ? place : [],
  );
  return candidates.slice(0, MOST_PROMOTED);
}

/** The block must have no `zero`. `repeat` puts it in its loop. */
export function promote(block: Block, builder: Builder, repeat: (body: Block) => Block): Block {
  const places = promotableIn(block);
  const locals = new Map<Region, Local>(
    places.map((place) => [place.region, builder.local(typeOfStorage(place.storage))]),
  );

  function rewrite(statement: Statement): Block {
    const local = "place" in statement ? locals.get(statement.place.region) : undefined;
    if (local && statement.kind === "load") return [{ kind: "copy", to: statement.to, from: local }];
    if (!local || statement.kind !== "store") return [withBlocks(statement, (inner) => inner.flatMap(rewrite))];
    if (statement.place.storage !== "f32") return [{ kind: "copy", to: local, from: statement.from }];
    const rounded = builder.local("float");
    return [
      { kind: "compute", to: rounded, operator: "fround", type: "float", operands: [statement.from] },
      { kind: "copy", to: local, from: rounded },
    ];
  }

  const localOf = ({ region }: Place): Local => locals.get(region) as Local;
  return [
    ...places.map((place): Statement => ({ kind: "load", to: localOf(place), place })),
    ...repeat(block.flatMap(rewrite)),
    ...places.map((place): Statement => ({ kind: "store", place, from: localOf(place) })),
  ];
}
