// What one of 4klang's units becomes: a few of ours, and the ports among them that its stores reach.
import type { SettingValue } from "../../vm/program/instruction.ts";
import type { PatchNode, Warn } from "../patch.ts";
import type { UnitList, UnitSlot } from "./file.ts";

export interface Inlet {
  readonly node: PatchNode;
  readonly port: string;
  /** A `gain` byte for what is stored, where our port moves its parameter further than 4klang's does. */
  readonly gain?: number;
}

export interface UnitBlock {
  readonly list: UnitList;
  readonly slot: UnitSlot;
  nodes: PatchNode[];
  /** By 4klang's number for the port. */
  readonly inlets: Readonly<Record<number, readonly Inlet[] | undefined>>;
}

export type Conversion = Pick<UnitBlock, "nodes"> & Partial<Pick<UnitBlock, "inlets">>;

export interface Context {
  readonly slot: UnitSlot;
  readonly list: UnitList;
  readonly warn: Warn;
  /** Whether any store names this port of the slot. */
  isStoredTo(port: number): boolean;
  node(mnemonic: string, values?: Readonly<Record<string, SettingValue>>, comment?: string): PatchNode;
}

/** Ports of one unit that have consecutive numbers in 4klang. */
export function inletsFrom(first: number, node: PatchNode, ...ports: string[]): UnitBlock["inlets"] {
  return Object.fromEntries(ports.map((port, index) => [first + index, [{ node, port }]]));
}
