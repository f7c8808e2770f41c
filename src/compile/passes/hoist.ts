// Loop-invariant code motion: what no frame of a block can change is computed once, before the loop over its frames.
//
//   for each frame                          step = exp2(voice.note / 12)
//     step = exp2(voice.note / 12)    =>    for each frame
//     phase += step                           phase += step
import { type Block, forEachRead, type Local, localsSet, regionsOf, type Statement, walk } from "../ir/ir.ts";

/** The block must have no `zero`, which may change any state. */
export function separateInvariants(block: Block): { invariant: Block; varying: Block } {
  const stored = regionsOf(block, "store");
  const varyingLocals = new Set<Local>();
  const varying = new Set<Statement>();

  function varies(outer: Statement): boolean {
    let found = false;
    walk([outer], (statement) => {
      if (statement.kind === "store") found = true;
      if (statement.kind === "load")
        found ||= stored.has(statement.place.region) || Boolean(statement.place.region.stream);
      if ("to" in statement) found ||= varyingLocals.has(statement.to);
      forEachRead(statement, (local) => {
        found ||= varyingLocals.has(local);
      });
    });
    return found;
  }

  // The start of a value that a loop carries is seen to vary only once its loop has been, so this repeats.
  for (let count = -1; count !== varying.size; ) {
    count = varying.size;
    for (const statement of block) {
      if (varying.has(statement) || !varies(statement)) continue;
      varying.add(statement);
      for (const local of localsSet([statement])) varyingLocals.add(local);
    }
  }
  return { invariant: block.filter((each) => !varying.has(each)), varying: block.filter((each) => varying.has(each)) };
}
