// Copies of code with other locals or regions.
import type { Builder } from "./builder.ts";
import { type Block, type Local, localsSet, type Place, type Region, type Statement, type Value } from "./ir.ts";

export interface Renaming {
  local(local: Local): Local;
  region(region: Region): Region;
}

/** Gives a new local for each that the block sets. `inputs` replaces some of those that it only reads. */
export function freshLocals(block: Block, builder: Builder, inputs: ReadonlyMap<Local, Local> = new Map()): Renaming {
  const locals = new Map(inputs);
  for (const local of localsSet(block)) locals.set(local, builder.local(local.type));
  return { local: (given) => locals.get(given) ?? given, region: (region) => region };
}

export function renamed(block: Block, renaming: Renaming): Block {
  const { local, region } = renaming;
  const value = (given: Value): Value => (typeof given === "number" ? given : local(given));
  const place = ({ storage, address, offset, region: own }: Place): Place => ({
    storage,
    address: address && local(address),
    offset,
    region: region(own),
  });

  return block.map((statement): Statement => {
    switch (statement.kind) {
      case "compute":
        return { ...statement, to: local(statement.to), operands: statement.operands.map(value) };
      case "copy":
        return { kind: "copy", to: local(statement.to), from: value(statement.from) };
      case "load":
        return { kind: "load", to: local(statement.to), place: place(statement.place) };
      case "store":
        return { kind: "store", place: place(statement.place), from: value(statement.from) };
      case "if": {
        const [yes, no] = [renamed(statement.yes, renaming), renamed(statement.no, renaming)];
        return { kind: "if", test: local(statement.test), yes, no };
      }
      case "loop":
        return { kind: "loop", body: renamed(statement.body, renaming), again: value(statement.again) };
      default:
        throw new Error(`code with a ${statement.kind} cannot be copied`);
    }
  });
}
