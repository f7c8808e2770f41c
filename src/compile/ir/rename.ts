// Copies of code with other locals or regions.
import type { Block, Local, Place, Region, Statement, Value } from "./ir.ts";

export interface Renaming {
  local(local: Local): Local;
  region(region: Region): Region;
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
