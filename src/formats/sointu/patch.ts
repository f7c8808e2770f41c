// Sointu's patch as a list of linked units, while sends and the stack are being put right.
import type { Instruction } from "../../vm/instruction.ts";
import type { Entry } from "./document.ts";

export interface Link {
  /** Absent when each voice modulates itself. */
  readonly instrument?: number;
  /** From 1; 0 is all. */
  readonly voice: number;
  readonly node: PatchNode;
  readonly port: number;
}

export interface PatchNode {
  readonly entry: Entry;
  /** Absent if the unit has become only a comment. */
  instruction?: Instruction;
  link?: Link;
  readonly above: (string | Instruction)[];
  readonly beside: string[];
}

export interface PatchInstrument {
  readonly entry: Entry;
  readonly name: string;
  readonly voices: number;
  nodes: PatchNode[];
}

export type Warn = (entry: Entry, message: string) => void;
