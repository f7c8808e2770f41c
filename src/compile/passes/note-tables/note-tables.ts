// Memoisation: a score plays the same pitches again and again, and each note starts from cleared state. What follows
// from the pitch alone is recorded in a table the first time, and read from it afterwards.
//
//   for each frame                      if the table has these frames of the note
//     phase = frac(phase + step)          for each frame:  phase = frac(phase + step);  out(table[age] * envelope())
//     out(sin(phase) * envelope())  =>  else
//                                         for each frame:  phase = frac(phase + step);  table[age] = sin(phase);  out(...)
//
// The voice's state stays true either way. It uses a table only while that state is all zeros or just as its last block
// left it, so a bend, a snapshot or a wrong guess about the score costs time and changes no sample.
import { BYTES_OF } from "../../../units/kit/fields.ts";
import { BLOCK_FRAMES } from "../../../units/kit/machine.ts";
import { HIGHEST_NOTE } from "../../../vm/program/program.ts";
import { type BlockContext, overBlock } from "../../blocks/voice-block.ts";
import type { Builder } from "../../ir/builder.ts";
import { type Block, type Place, type Statement, typeOfStorage, type Value } from "../../ir/ir.ts";
import { freshLocals, renamed } from "../../ir/rename.ts";
import type { StreamMemory } from "../../ir/streams.ts";
import { cellAt, placeOf } from "../../specialise/memory.ts";
import { removeDeadCode } from "../dead-code.ts";
import type { Passes } from "../selection.ts";
import type { TablePlan } from "./plan.ts";
import type { Repeatable } from "./repeatable.ts";

/** A note without a table records into the frames before the first table, which nothing reads. */
const SPARE_FRAMES = BLOCK_FRAMES + 1;

/** The code of a block of an awake voice. */
export function withNoteTables(
  frame: Block,
  tables: TablePlan,
  memory: StreamMemory,
  passes: Passes,
  context: BlockContext,
): Block {
  const { builder, pool, cache, frames } = context;
  const { cells, results, lengths } = tables;
  // Each result has a column, in which the pitches' tables lie end to end. A position is a frame in those columns.
  const starts = [SPARE_FRAMES];
  for (const length of lengths) starts.push(starts[starts.length - 1] + length);
  const pastTheEnd = starts[lengths.length];
  const address = builder.local("int");
  const columns = results.map(() => placeOf(memory.array("f64", pastTheEnd), address, { stream: "free" }));
  const [recording, replaying] = versionsOf(frame, tables, columns, builder).map((version) =>
    overBlock(version, passes, context),
  );
  const recordedEnds = memory.array("i32", lengths.length);
  const last = {
    note: cache.take({ type: "float" }),
    position: cache.take({ type: "int" }),
    cells: cells.map((cell) => cache.take({ type: typeOfStorage(cell.storage) })),
  };

  const both = (a: Value, b: Value): Value => builder.compute("&", a, b);
  const holds = (place: Place, value: Value): Value => builder.compute("===", builder.load(place), value);
  const note = builder.load(tables.note);
  const pitch = builder.compute("&", note, HIGHEST_NOTE);
  const startOf = (table: Value): Value => builder.convert(cellAt(pool.list(starts), table).read(), "int");
  const isStarting = cells.map((cell) => holds(cell, 0)).reduce(both, builder.compute("===", note, pitch));
  const isUndisturbed = cells
    .map((cell, index) => holds(cell, builder.load(last.cells[index])))
    .reduce(both, holds(last.note, note));
  const position = builder.variable(pastTheEnd);
  builder.branch(isUndisturbed, () => position.write(builder.load(last.position)));
  builder.branch(isStarting, () => position.write(startOf(pitch)));

  // The last cell of a table stays free for the odd lane of a vector.
  const end = builder.compute("+", position.value, frames);
  const fits = builder.compute("<", end, startOf(builder.compute("+", pitch, 1)));
  const recordedEnd = placeOf(recordedEnds, builder.compute("*", pitch, BYTES_OF.i32));
  const distance = builder.compute("*", builder.compute("*", position.value, fits), BYTES_OF.f64);
  builder.append([{ kind: "copy", to: address, from: distance }]);
  builder.store(last.position, pastTheEnd);
  builder.branch(fits, () => builder.store(last.position, end));
  builder.branch(
    builder.compute("<=", end, builder.load(recordedEnd)),
    () => builder.append(replaying),
    () => {
      builder.append(recording);
      builder.branch(fits, () => builder.store(recordedEnd, end));
    },
  );
  builder.store(last.note, note);
  for (const [index, cell] of cells.entries()) builder.store(last.cells[index], builder.load(cell));
  return builder.finish();
}

/** The frame that records, and the one that replays. They share no locals. */
function versionsOf(frame: Block, { statements, results }: Repeatable, columns: Place[], builder: Builder): Block[] {
  const stores = results.map((from, index): Statement => ({ kind: "store", place: columns[index], from }));
  const loads = results.map((to, index): Statement => ({ kind: "load", to, place: columns[index] }));
  const replay = removeDeadCode([...loads, ...frame.filter((statement) => !statements.has(statement))]);
  return [[...frame, ...stores], renamed(replay, freshLocals(replay, builder))];
}
