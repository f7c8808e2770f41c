// Dead-code elimination: it removes every statement that no store depends on.
//
//   a = x * 2                      a = x * 2
//   b = x + 1                =>    bus = a
//   bus = a
import { type Block, forEachRead, type Local, type Region, type Statement } from "../ir/ir.ts";
import { LocalTable } from "../ir/local-table.ts";

/** Only this block reads `privateRegions`, so a store to one matters only if a load from it does. */
export function removeDeadCode(block: Block, privateRegions: ReadonlySet<Region> = new Set()): Block {
  return new Sweeper(privateRegions).frame(block);
}

class Sweeper {
  private readonly needed = new LocalTable<true>();
  private readonly loaded = new Set<Region>();
  private readonly need = (local: Local): void => this.needed.set(local, true);

  constructor(private readonly privateRegions: ReadonlySet<Region>) {}

  /** A store may be needed by a load in the next frame, so this repeats until no new region is loaded. */
  frame(block: Block): Block {
    const before = this.loaded.size;
    const kept = this.sweep(block);
    return this.loaded.size === before ? kept : this.frame(block);
  }

  private loop(loop: Statement & { kind: "loop" }): Statement | undefined {
    const before = this.needed.size + this.loaded.size;
    const body = this.sweep(loop.body);
    if (!body.length) return undefined;
    forEachRead(loop, this.need);
    return this.needed.size + this.loaded.size === before ? { kind: "loop", body, again: loop.again } : this.loop(loop);
  }

  /** Goes backwards, so that each statement is reached after all that could need it in the same trip or frame. */
  private sweep(statements: Block): Block {
    const kept: Statement[] = [];
    for (let index = statements.length - 1; index >= 0; index--) {
      const statement = this.keptOf(statements[index]);
      if (!statement) continue;
      forEachRead(statement, this.need);
      kept.push(statement);
    }
    return kept.reverse();
  }

  private keptOf(statement: Statement): Statement | undefined {
    const { needed, loaded, privateRegions } = this;
    switch (statement.kind) {
      case "compute":
      case "copy":
      case "lanes":
        return needed.has(statement.to) ? statement : undefined;
      case "load":
        if (!needed.has(statement.to)) return undefined;
        if (privateRegions.has(statement.place.region)) loaded.add(statement.place.region);
        return statement;
      case "store":
      case "zero":
        return !privateRegions.has(statement.place.region) || loaded.has(statement.place.region)
          ? statement
          : undefined;
      case "if": {
        const yes = this.sweep(statement.yes);
        const no = this.sweep(statement.no);
        return yes.length || no.length ? { kind: "if", test: statement.test, yes, no } : undefined;
      }
      case "loop":
        return this.loop(statement);
      default:
        return statement;
    }
  }
}
