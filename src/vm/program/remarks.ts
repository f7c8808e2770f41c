import type { Instruction } from "./instruction.ts";

/** Comments to go with a program's text. Importers make them, and the disassembler prints them. */
export interface Remarks {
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
