// An instrument with one voice is often one long chain of operations, each of which waits for the last. Taking a few
// statements from each such instrument in turn gives the processor something to do meanwhile.
import { type Block, type Region, type Statement, walk } from "../ir.ts";

const TURNS = Number(globalThis.process?.env.T ?? 16);
/** A shorter block is overlapped with its neighbours by the processor itself. */
const FEWEST_STATEMENTS = 40;

export interface Interleaved {
  /** To be run first. */
  readonly opening: Block;
  /** What is left of each block, if any of it is in the opening. */
  readonly rests: readonly (Block | undefined)[];
}

/** For blocks that run one after another, and share no locals. */
export function interleave(blocks: readonly Block[]): Interleaved {
  const heads = independentHeads(blocks).map((head) => (head.length < FEWEST_STATEMENTS ? [] : head));
  if (heads.filter(({ length }) => length).length < 2) return { opening: [], rests: [] };
  const opening: Statement[] = [];
  for (let turn = 0; turn < TURNS; turn++) {
    for (const head of heads) {
      opening.push(...head.slice((turn * head.length) / TURNS, ((turn + 1) * head.length) / TURNS));
    }
  }
  return { opening, rests: heads.map(({ length }, index) => (length ? blocks[index].slice(length) : undefined)) };
}

/** As much of the start of each block as may run before all the blocks ahead of it. */
function independentHeads(blocks: readonly Block[]): Block[] {
  const [touched, written] = [new Set<Region>(), new Set<Region>()];
  const dependsOnEarlier = (statement: Statement): boolean => {
    let depends = false;
    walk([statement], (inner) => {
      if ("place" in inner) depends ||= (inner.kind === "load" ? written : touched).has(inner.place.region);
    });
    return depends;
  };
  return blocks.map((block) => {
    const end = block.findIndex(dependsOnEarlier);
    walk(block, (statement) => {
      if (!("place" in statement)) return;
      touched.add(statement.place.region);
      if (statement.kind !== "load") written.add(statement.place.region);
    });
    return end < 0 ? block : block.slice(0, end);
  });
}
