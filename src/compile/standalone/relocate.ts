// Moves a module, so that it can share the memory and the list of routines of another.
import { type Block, type Module, type Statement, withBlocks } from "../ir/ir.ts";
import { withPlaces } from "../ir/streams.ts";

export function relocate(module: Module, address: number, firstRoutine: number): Module {
  function renumber(statement: Statement): Statement {
    if (statement.kind === "call") return { ...statement, routine: firstRoutine + statement.routine };
    return withBlocks(statement, (block) => block.map(renumber));
  }
  // Addresses in locals and tables stay as they are, since each is used only with an offset.
  const moveAll = (block: Block): Block =>
    withPlaces(block.map(renumber), (place) => ({ ...place, offset: address + place.offset }));

  return {
    routines: module.routines.map((routine) => ({ ...routine, body: moveAll(routine.body) })),
    data: module.data.map((segment) => ({ ...segment, address: address + segment.address })),
    memoryBytes: address + module.memoryBytes,
  };
}
