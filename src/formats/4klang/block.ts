// What one of 4klang's units becomes: a few of ours, and the ports among them that its stores reach.
import type { SettingValue } from "../../vm/program/instruction.ts";
import type { PatchNode, Warn } from "../patch.ts";
import type { Synth, UnitList, UnitSlot } from "./file.ts";

export interface Inlet {
  readonly node: PatchNode;
  readonly port: string;
  /** A `gain` byte for what is stored, where our port moves its parameter further than 4klang's does. */
  readonly gain?: number;
  /** From 1, to reach only that voice. */
  readonly voice?: number;
}

export interface UnitBlock {
  readonly list: UnitList;
  readonly slot: UnitSlot;
  nodes: PatchNode[];
  /** By 4klang's number for the port. */
  inlets: Readonly<Record<number, readonly Inlet[] | undefined>>;
  /** Ports that are to get 1 while the voice is on. */
  readonly switches: Inlet[];
  /** The same, but only in the voice whose stores count while both are on. */
  readonly lastWordSwitches: Inlet[];
}

export type Conversion = Pick<UnitBlock, "nodes"> & Partial<Pick<UnitBlock, "inlets" | "switches">>;

export interface Context {
  readonly slot: UnitSlot;
  readonly list: UnitList;
  readonly synth: Synth;
  readonly warn: Warn;
  /** Whether any store names this port of the slot. */
  isStoredTo(port: number): boolean;
  node(mnemonic: string, values?: Readonly<Record<string, SettingValue>>, comment?: string): PatchNode;
}

/** Ports of one unit that have consecutive numbers in 4klang. */
export function inletsFrom(first: number, node: PatchNode, ...ports: string[]): UnitBlock["inlets"] {
  return Object.fromEntries(ports.map((port, index) => [first + index, [{ node, port }]]));
}
