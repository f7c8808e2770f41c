import type { Instruction } from "./instruction.ts";
import type { Score } from "./program.ts";

/** Comments to go with a program's text. Importers make them, and the disassembler prints them. */
export interface Remarks {
  /** @internal The text that a score was assembled from, which has its chords. It is used only for that very score. */
  readonly score?: { readonly of: Score; readonly paragraphs: readonly (readonly string[])[] };
  readonly program: readonly string[];
  /** @internal */
  readonly instruments: readonly InstrumentRemarks[];
}

export interface InstrumentRemarks {
  readonly heading: readonly string[];
  /** By the position of the unit that follows. An instruction is one that is switched off. */
  readonly above: readonly (readonly (string | Instruction)[] | undefined)[];
  readonly beside: readonly (readonly string[] | undefined)[];
}
