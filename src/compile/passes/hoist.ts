// Loop-invariant code motion: what no frame of a block can change is computed once, before the loop over its frames.
//
//   for each frame                          step = exp2(voice.note / 12)
//     step = exp2(voice.note / 12)    =>    for each frame
//     phase += step                           phase += step
import {
  type Block,
  forEachRead,
  type Local,
  localsSet,
  type Place,
  type Region,
  regionsOf,
  resultOf,
  type Statement,
  someWithin,
  walkWithin,
  withBlocks,
} from "../ir/ir.ts";
import { LocalTable } from "../ir/local-table.ts";

/**
 * The block must have no `zero`, which may change any state. `isSecondTime` says that it has been through this before,
 * so that an address from outside may be an index and not the voice's own.
 */
export function separateInvariants(block: Block, isSecondTime = false): { invariant: Block; varying: Block } {
  return new Hoister(block, isSecondTime).separate();
}

class Hoister {
  private readonly stored: ReadonlySet<Region>;
  /** For each local that the block sets, whether it may change from frame to frame. */
  private readonly changes = new LocalTable<boolean>();
  private readonly invariant: Statement[] = [];
  private found = false;

  constructor(
    private readonly block: Block,
    private readonly isSecondTime: boolean,
  ) {
    this.stored = regionsOf(block, "store");
  }

  separate(): { invariant: Block; varying: Block } {
    const varying = new Set<Statement>();
    // The start of a value that a loop carries is seen to vary only once its loop has been, so this repeats.
    for (let isSettled = false; !isSettled; ) {
      isSettled = true;
      for (const statement of this.block) {
        if (varying.has(statement)) continue;
        const varies = this.varies(statement);
        if (varies) varying.add(statement);
        walkWithin(statement, (inner) => {
          const result = resultOf(inner);
          if (result && varies && this.changes.get(result) === false) isSettled = false;
          if (result) this.changes.set(result, varies);
        });
      }
    }
    for (const statement of this.block) if (!varying.has(statement)) this.invariant.push(statement);
    const rest = this.block.filter((each) => varying.has(each)).map((each) => withBlocks(each, this.sift));
    return { invariant: this.invariant, varying: rest };
  }

  private isChanging(place?: Place): boolean {
    return place !== undefined && (this.stored.has(place.region) || Boolean(place.region.stream));
  }

  private readonly checkLocal = (local: Local): void => {
    this.found ||= Boolean(this.changes.get(local));
  };

  private readonly check = (statement: Statement): void => {
    if (statement.kind === "store") this.found = true;
    if (statement.kind === "load") this.found ||= this.isChanging(statement.place) || this.isChanging(statement.second);
    if (statement.kind === "copy") this.checkLocal(statement.to);
    forEachRead(statement, this.checkLocal);
  };

  private varies(statement: Statement): boolean {
    this.found = false;
    walkWithin(statement, this.check);
    return this.found;
  }

  /** An index may be inside its array only where the tests around it hold. */
  private hasIndex(outer: Statement): boolean {
    return someWithin(outer, (statement) => {
      const address = statement.kind === "load" ? (statement.place.address ?? statement.second?.address) : undefined;
      return statement.kind === "loop" || (address !== undefined && (this.isSecondTime || this.changes.has(address)));
    });
  }

  /** Takes what it can out of an arm or a loop. A copy has its meaning only where it stands. */
  private readonly sift = (inner: Block): Block => {
    const kept: Statement[] = [];
    for (const statement of inner) {
      if (statement.kind === "copy") {
        kept.push(statement);
        continue;
      }
      const results = localsSet([statement]);
      for (const local of results) this.changes.set(local, false);
      if (!this.varies(statement) && !this.hasIndex(statement)) this.invariant.push(statement);
      else {
        for (const local of results) this.changes.set(local, true);
        kept.push(withBlocks(statement, this.sift));
      }
    }
    return kept;
  };
}
