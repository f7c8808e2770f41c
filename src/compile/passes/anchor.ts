// Limits how many chains of arithmetic V8 interleaves. V8 orders a run of arithmetic by depth, so it starts every chain
// at once and spills most of them from its registers. It cannot move a store past a load, so a store that nothing reads
// makes it finish the chains so far before it starts the next.
//
//   a = ...long chain...           a = ...long chain...
//   b = state.low            =>    scratch = a
//                                  b = state.low
import { type Block, forEachReadWithin, type Local, type Place, type Statement, withBlocks } from "../ir/ir.ts";
import type { PassContext } from "./context.ts";

/** With fewer operations between anchors, the processor has too little to overlap. */
const OPERATIONS_PER_RUN = 130;
/** V8 makes all the loads of a run first, and more than this would not fit the registers. */
const LOADS_PER_RUN = 16;
/** Storing more would cost as much as the spills. */
const MOST_STORES = 3;

export function anchor(block: Block, { pool }: PassContext): Block {
  return anchorBlock(block, pool.scratch);
}

function anchorBlock(block: Block, scratch: Place): Block {
  const result: Statement[] = [];
  const unread = new Set<Local>();
  const markRead = (local: Local): void => void unread.delete(local);
  const anchorInner = (inner: Block): Block => anchorBlock(inner, scratch);
  let [operations, loads] = [0, 0];
  for (const statement of block) {
    const startsChain = statement.kind === "load" && !statement.place.region.constant;
    if (startsChain && (operations >= OPERATIONS_PER_RUN || loads >= LOADS_PER_RUN) && unread.size <= MOST_STORES) {
      for (const from of unread) {
        result.push({ kind: "store", place: scratch, from, lane: from.type === "pair" ? 0 : undefined });
      }
      unread.clear();
      operations = 0;
      loads = 0;
    }
    if (startsChain) loads++;
    if (statement.kind === "store") loads = 0;
    forEachReadWithin(statement, markRead);
    if (statement.kind === "compute" || statement.kind === "lanes") {
      operations++;
      if (statement.to.type !== "int") unread.add(statement.to);
    }
    result.push(withBlocks(statement, anchorInner));
  }
  return result;
}
