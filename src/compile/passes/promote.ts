// Scalar promotion: state stays in a local while a block's frames run. A recurrence then need not wait for memory.
//
//   for each frame                  low = state.low
//     x = state.low           =>    for each frame
//     state.low = x + step            low = low + step
//                                   state.low = low
import type { Builder } from "../ir/builder.ts";
import {
  type Block,
  type LoadStatement,
  type Local,
  localsSet,
  type Place,
  type Region,
  type Statement,
  type StoreStatement,
  typeOfStorage,
  walk,
  withBlocks,
} from "../ir/ir.ts";

type Access = LoadStatement | StoreStatement;

function placesOf({ place, second }: Access): Place[] {
  return second ? [place, second] : [place];
}

function isSamePlace(a?: Place, b?: Place): boolean {
  return a?.region === b?.region && a?.offset === b?.offset;
}

/** The loads and stores of each number or pair of state that nothing reaches in any other way. */
function promotableIn(block: Block): Access[][] {
  const set = localsSet(block);
  const byRegion = new Map<Region, { access: Access; place: Place }[]>();
  walk(block, (access) => {
    if ((access.kind !== "load" && access.kind !== "store") || access.place.region.stream) return;
    for (const place of placesOf(access)) {
      if (!byRegion.get(place.region)?.push({ access, place })) byRegion.set(place.region, [{ access, place }]);
    }
  });

  const groups = new Map<Access, Access[]>();
  const refused = new Set<Access>();
  for (const uses of byRegion.values()) {
    const { address } = uses[0].place;
    const isFixed = !(address && set.has(address)) && uses.every(({ place }) => place.address === address);
    const byOffset = new Map<number, Access[]>();
    for (const { access, place } of uses)
      if (!byOffset.get(place.offset)?.push(access)) byOffset.set(place.offset, [access]);
    for (const group of byOffset.values()) {
      const [first] = group;
      const isLikeFirst = (access: Access): boolean =>
        isSamePlace(access.place, first.place) &&
        isSamePlace(access.second, first.second) &&
        (access.kind === "load" || access.lane === undefined);
      if (isFixed && group.every(isLikeFirst)) groups.set(first, group);
      else for (const access of group) refused.add(access);
    }
  }
  return [...groups.values()].filter(
    (group) =>
      !refused.has(group[0]) && ["load", "store"].every((kind) => group.some((access) => access.kind === kind)),
  );
}

/** More would only be spilled from the registers. */
const MOST_PROMOTED = 8;

/** The block must have no `zero`. `repeat` puts it in its loop. */
export function promote(block: Block, builder: Builder, repeat: (body: Block) => Block): Block {
  const locals = new Map<Statement, Local>();
  const [before, after]: Statement[][] = [[], []];
  for (const group of promotableIn(block).slice(0, MOST_PROMOTED)) {
    const { place, second } = group[0];
    const local = builder.local(second ? "pair" : typeOfStorage(place.storage));
    for (const access of group) locals.set(access, local);
    before.push({ kind: "load", to: local, place, second });
    after.push({ kind: "store", from: local, place, second });
  }

  function rewrite(statement: Statement): Block {
    const local = locals.get(statement);
    if (local && statement.kind === "load") return [{ kind: "copy", to: statement.to, from: local }];
    if (!local || statement.kind !== "store") return [withBlocks(statement, (inner) => inner.flatMap(rewrite))];
    if (statement.place.storage !== "f32") return [{ kind: "copy", to: local, from: statement.from }];
    const rounding = { to: builder.local(local.type), operator: "fround", operands: [statement.from] } as const;
    return [
      statement.second ? { kind: "lanes", ...rounding } : { kind: "compute", type: "float", ...rounding },
      { kind: "copy", to: local, from: rounding.to },
    ];
  }

  return [...before, ...repeat(block.flatMap(rewrite)), ...after];
}
