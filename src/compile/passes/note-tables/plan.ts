// Decides from the score whether an instrument gets note tables, and how many frames of each pitch they keep.
import { BYTES_OF } from "../../../units/kit/fields.ts";
import { HIGHEST_NOTE } from "../../../vm/program/program.ts";
import { type Block, type Place, regionsOf, sizeOf } from "../../ir/ir.ts";
import type { ScoredNote } from "../../scored-notes.ts";
import { findRepeatable, type Repeatable } from "./repeatable.ts";

export interface TablePlan extends Repeatable {
  /** In frames, by pitch. */
  readonly lengths: readonly number[];
}

/** What is left of the memory that a module's instruments share. */
export interface TableBudget {
  bytes: number;
}

export const MOST_TABLE_BYTES = 64 << 20;

// In statements run: the cost of touching a byte of new memory, and of compiling a statement a second time.
const BYTE_COST = 16;
const COMPILING_COST = 300_000;
/** Those costs are rough, and the score only suggests how long a voice is awake. */
const MARGIN = 3;
/** A voice with tables is not jammed, so they must save more than that would. */
const LEAST_SHARE_SAVED = 0.3;

const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);

/** For each pitch, the frames of every note but the longest, in descending order. */
function repeatsByPitch(notes: readonly ScoredNote[]): number[][] {
  const byPitch = Array.from({ length: HIGHEST_NOTE + 1 }, (): number[] => []);
  for (const { pitch, frames } of notes) byPitch[pitch]?.push(Math.floor(frames));
  return byPitch.map((frames) => frames.sort((a, b) => b - a).slice(1));
}

/** Nothing if tables would not repay their cost. `note` is where a polyphonic voice has its pitch. */
export function planTables(
  frame: Block,
  note: Place,
  notes: readonly ScoredNote[],
  budget: TableBudget,
): TablePlan | undefined {
  const repeats = repeatsByPitch(notes);
  // A voice that starts its own notes may do so in the middle of a block.
  if (sum(repeats.flat()) < COMPILING_COST || regionsOf(frame, "zero").size) return undefined;
  const repeatable = findRepeatable(frame, note);
  const [saved, size] = [sizeOf([...repeatable.statements]), sizeOf(frame)];
  if (!saved || saved < LEAST_SHARE_SAVED * size) return undefined;

  const frameBytes = repeatable.results.length * BYTES_OF.f64;
  const keptForReplays = (count: number): number[] => repeats.map((frames) => frames[count - 1] ?? 0);
  let fewestReplays = Math.ceil((BYTE_COST * frameBytes) / saved);
  while (sum(keptForReplays(fewestReplays)) * frameBytes > budget.bytes) fewestReplays++;
  const lengths = keptForReplays(fewestReplays);

  const bytes = sum(lengths) * frameBytes;
  const replayed = sum(repeats.flatMap((frames, pitch) => frames.map((each) => Math.min(each, lengths[pitch]))));
  if (replayed * saved < MARGIN * (BYTE_COST * bytes + COMPILING_COST * size)) return undefined;
  budget.bytes -= bytes;
  return { ...repeatable, lengths };
}
