// Moves a module, so that it can share the memory and the list of routines of another.
import { type Block, type Module, type Statement, withBlocks } from "../ir/ir.ts";

export function relocate(module: Module, address: number, firstRoutine: number): Module {
  function move(statement: Statement): Statement {
    if (statement.kind === "call") return { ...statement, routine: firstRoutine + statement.routine };
    // Addresses in locals and tables stay as they are, since each is used only with an offset.
    if (!("place" in statement)) return withBlocks(statement, moveAll);
    return { ...statement, place: { ...statement.place, offset: address + statement.place.offset } };
  }
  const moveAll = (block: Block): Block => block.map(move);

  return {
    routines: module.routines.map((routine) => ({ ...routine, body: moveAll(routine.body) })),
    data: module.data.map((segment) => ({ ...segment, address: address + segment.address })),
    memoryBytes: address + module.memoryBytes,
  };
}
