// A running maximum, such as a voice's peak, is a recurrence whose order does not matter. So it leaves the voice's
// loops, and is taken from a stream afterwards, two frames at a time.
//
//   for each frame                       for each frame:     a[frame] = size
//     if size > peak: peak = size   =>   for each 2 frames:  v = greater(v, (a[frame], a[frame + 1]))
//                                        peak = the greater lane of v
import type { Builder } from "../../ir/builder.ts";
import {
  type Block,
  forEachRead,
  isLocal,
  type Local,
  type Place,
  type Region,
  resultOf,
  type Statement,
  walk,
} from "../../ir/ir.ts";
import { LocalTable } from "../../ir/local-table.ts";
import { atFrame, overFrames } from "../../ir/streams.ts";
import { withNextFrame } from "./frame-lanes.ts";

/** `cell = value > cell ? value : cell`, in three statements. */
interface Raise {
  readonly cell: Place;
  readonly value: Local;
  readonly statements: readonly Statement[];
}

/** A stream whose greatest number goes to `cell`, unless that holds a greater one. */
export interface Maximum {
  readonly cell: Place;
  readonly stream: Place;
}

/** Only those whose regions nothing else touches. */
function findRaises(block: Block): Raise[] {
  const makers = new LocalTable<Statement>();
  const readCounts = new LocalTable<number>();
  const accessCounts = new Map<Region, number>();
  const countAccesses = (region: Region, count: number): void =>
    void accessCounts.set(region, (accessCounts.get(region) ?? 0) + count);
  const countRead = (local: Local): void => readCounts.set(local, (readCounts.get(local) ?? 0) + 1);
  walk(block, (statement) => {
    const result = resultOf(statement);
    if (result) makers.set(result, statement);
    if ("place" in statement) countAccesses(statement.place.region, 1);
    forEachRead(statement, countRead);
  });
  const onlyUseOf = (local: Local): Statement | undefined =>
    readCounts.get(local) === 1 ? makers.get(local) : undefined;

  const raises = block.flatMap((branch): Raise[] => {
    if (branch.kind !== "if" || branch.yes.length !== 1 || branch.no.length) return [];
    const [[store], test] = [branch.yes, onlyUseOf(branch.test)];
    if (store.kind !== "store" || test?.kind !== "compute" || test.operator !== ">") return [];
    const [{ place: cell, from: value }, [greater, old]] = [store, test.operands];
    const load = isLocal(old) ? onlyUseOf(old) : undefined;
    if (load?.kind !== "load" || greater !== value || !isLocal(value) || cell.storage !== "f64") return [];
    const isFixed = !cell.region.stream && !(cell.address && makers.has(cell.address));
    return isFixed && isSameCell(load.place, cell) ? [{ cell, value, statements: [load, test, branch] }] : [];
  });
  for (const { cell } of raises) countAccesses(cell.region, -2);
  return raises.filter(({ cell }) => accessCounts.get(cell.region) === 0);
}

export function separateMaxima(block: Block, streamFor: (value: Local) => Place): { rest: Block; maxima: Maximum[] } {
  const replacements = new Map<Statement, Block>();
  const found: (Maximum & { value: Local })[] = [];
  for (const { cell, value, statements } of findRaises(block)) {
    for (const statement of statements) replacements.set(statement, []);
    if (found.some((other) => other.value === value && isSameCell(other.cell, cell))) continue;
    const stream = streamFor(value);
    found.push({ cell, value, stream });
    replacements.set(statements[2], [{ kind: "store", place: stream, from: value }]);
  }
  return { rest: block.flatMap((statement) => replacements.get(statement) ?? statement), maxima: found };
}

function isSameCell(a: Place, b: Place): boolean {
  return a.region === b.region && a.address === b.address && a.offset === b.offset;
}

export function takeMaxima(maxima: readonly Maximum[], frames: Local, builder: Builder): Block {
  const [before, ends, body, after]: Statement[][] = [[], [], [], []];
  for (const { cell, stream } of maxima) {
    const [most, next] = [builder.local("pair"), builder.local("pair")];
    const [place, second] = withNextFrame(stream);
    before.push({ kind: "load", to: most, place: cell, second: cell });
    // After an odd number of frames, the last lane reads this cell.
    ends.push({ kind: "store", place: stream, from: Number.NEGATIVE_INFINITY });
    body.push(
      { kind: "load", to: next, place, second },
      { kind: "lanes", to: most, operator: "greater", operands: [most, next] },
    );
    for (const operator of ["first", "second"] as const) {
      const lane = builder.local("float");
      builder.append([{ kind: "lanes", to: lane, operator, operands: [most] }]);
      builder.branch(builder.compute(">", lane, builder.load(cell)), () => builder.store(cell, lane));
    }
    after.push(...builder.finish());
  }
  return [...before, ...atFrame(ends, frames, builder), ...overFrames(body, frames, builder, 2), ...after];
}
