// V8 orders a run of arithmetic by depth, so it starts every chain at once and spills most of them. It cannot move a
// store past a load, so storing the results so far, though nothing reads them, keeps a few chains together at a time.
import { type Block, forEachReadWithin, type Local, type Place, type Statement, withBlocks } from "../ir/ir.ts";

/** Fewer leave the processor too little to overlap. */
const OPERATIONS_PER_RUN = 130;
/** Storing more would cost as much as the spills. */
const MOST_STORES = 3;

export function anchor(block: Block, scratch: Place): Block {
  const result: Statement[] = [];
  const unread = new Set<Local>();
  const markRead = (local: Local): void => void unread.delete(local);
  const anchorInner = (inner: Block): Block => anchor(inner, scratch);
  let operations = 0;
  for (const statement of block) {
    const startsChain = statement.kind === "load" && !statement.place.region.constant;
    if (startsChain && operations >= OPERATIONS_PER_RUN && unread.size <= MOST_STORES) {
      for (const from of unread) {
        result.push({ kind: "store", place: scratch, from, lane: from.type === "pair" ? 0 : undefined });
      }
      unread.clear();
      operations = 0;
    }
    forEachReadWithin(statement, markRead);
    if (statement.kind === "compute" || statement.kind === "lanes") {
      operations++;
      if (statement.to.type !== "int") unread.add(statement.to);
    }
    result.push(withBlocks(statement, anchorInner));
  }
  return result;
}
