// The intermediate representation (IR): a program after its units have been specialised. Passes rewrite it, and each
// target prints it.

import type { Operator } from "../../kernel/operators.ts";
import { BYTES_OF, type Storage } from "../../units/kit/fields.ts";

/** A `pair` is two floats in the lanes of a vector. Only `vectorise` makes them. */
export type Type = "int" | "float" | "pair";

// biome-ignore format: by kind
export const PAIRED_OPERATORS = [
  "+", "-", "*", "/", "negate", "abs", "floor", "trunc", "sqrt", "min", "max", "fround", "powerOfTwo",
  "<", "<=", ">", ">=", "===", "!==",
] as const satisfies readonly Operator[];

/**
 * - `join` and `splat` make a pair, and `first` and `second` take it apart.
 * - `select` takes two pairs and a comparison's mask; `keep` and `drop` take one, and give 0 for the other.
 * - `lesser` and `greater` give their first operand unless the second is beyond it.
 */
export type PairOperator =
  | (typeof PAIRED_OPERATORS)[number]
  | ("join" | "splat" | "first" | "second")
  | ("select" | "keep" | "drop" | "lesser" | "greater");

/** Set once, except by `copy`, which joins branches and carries values round loops. */
export interface Local {
  readonly id: number;
  readonly type: Type;
}

export type Value = number | Local;

/** Places in different regions never overlap, except that a `zero` may cover several. */
export interface Region {
  /** Seldom changes. */
  readonly steady?: boolean;
  /** Never changes. */
  readonly constant?: boolean;
  /** It has a cell for each frame of a block. The cell after the last frame is `free`, or is `carried` to the next block. */
  readonly stream?: "free" | "carried";
}

/** The byte at `address + offset`. */
export interface Place {
  readonly storage: Storage;
  readonly address?: Local;
  readonly offset: number;
  readonly region: Region;
}

export interface Compute {
  readonly kind: "compute";
  readonly to: Local;
  readonly operator: Operator;
  /** Of the operands. */
  readonly type: Type;
  readonly operands: readonly Value[];
}

export interface LoadStatement {
  readonly kind: "load";
  readonly to: Local;
  readonly place: Place;
  /** The place of a pair's second lane. */
  readonly second?: Place;
}

export interface StoreStatement {
  readonly kind: "store";
  readonly from: Value;
  readonly place: Place;
  readonly second?: Place;
  /** Set if only this lane of a pair is stored. */
  readonly lane?: number;
}

export type Statement =
  | Compute
  | { readonly kind: "copy"; readonly to: Local; readonly from: Value }
  | { readonly kind: "lanes"; readonly to: Local; readonly operator: PairOperator; readonly operands: readonly Value[] }
  | LoadStatement
  | StoreStatement
  | { readonly kind: "zero"; readonly place: Place; readonly bytes: number }
  | { readonly kind: "if"; readonly test: Local; readonly yes: Block; readonly no: Block }
  /** Runs its body, and then again for as long as `again` is not 0. */
  | { readonly kind: "loop"; readonly body: Block; readonly again: Value }
  | { readonly kind: "call"; readonly routine: number; readonly operands: readonly Local[] }
  /** Only as a routine's last statement. */
  | { readonly kind: "return"; readonly from: Local };

export type Block = readonly Statement[];

export interface Routine {
  readonly name: string;
  readonly parameters: readonly Local[];
  readonly body: Block;
}

export interface DataSegment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

export interface Module {
  /** The last one is `run`. */
  readonly routines: readonly Routine[];
  /** What memory holds at first, where it is not zero. */
  readonly data: readonly DataSegment[];
  readonly memoryBytes: number;
}

/** Enough for any value, so a module can start at any multiple of it. */
export const ALIGNMENT = 16;

export function aligned(bytes: number): number {
  return Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
}

export function isLocal(value: Value | undefined): value is Local {
  return typeof value === "object";
}

export function typeOfStorage(storage: Storage): Type {
  return storage === "i32" ? "int" : "float";
}

/** Whether `second` lies right after `first`. */
export function follows(first: Place, second: Place): boolean {
  const isAlike = first.address === second.address && first.storage === second.storage;
  return isAlike && second.offset === first.offset + BYTES_OF[first.storage];
}

/** Calls `visit` for each local that the statement itself reads, leaving out the blocks inside it. */
export function forEachRead(statement: Statement, visit: (local: Local) => void): void {
  switch (statement.kind) {
    case "compute":
    case "lanes":
    case "call":
      for (let index = 0; index < statement.operands.length; index++) visitLocal(statement.operands[index], visit);
      break;
    case "copy":
    case "return":
      visitLocal(statement.from, visit);
      break;
    case "store":
      visitLocal(statement.place.address, visit);
      visitLocal(statement.second?.address, visit);
      visitLocal(statement.from, visit);
      break;
    case "load":
      visitLocal(statement.place.address, visit);
      visitLocal(statement.second?.address, visit);
      break;
    case "zero":
      visitLocal(statement.place.address, visit);
      break;
    case "if":
      visit(statement.test);
      break;
    case "loop":
      visitLocal(statement.again, visit);
  }
}

function visitLocal(value: Value | undefined, visit: (local: Local) => void): void {
  if (isLocal(value)) visit(value);
}

/** The local that it sets. */
export function resultOf(statement: Statement): Local | undefined {
  const { kind } = statement;
  return kind === "compute" || kind === "copy" || kind === "load" || kind === "lanes" ? statement.to : undefined;
}

export function hasBlocks(statement: Statement): statement is Statement & { kind: "if" | "loop" } {
  return statement.kind === "if" || statement.kind === "loop";
}

/** Calls `visit` for every statement, outer ones before those inside them. */
export function walk(block: Block, visit: (statement: Statement) => void): void {
  for (let index = 0; index < block.length; index++) walkWithin(block[index], visit);
}

/** Calls `visit` for the statement and for all that are inside it. */
export function walkWithin(statement: Statement, visit: (statement: Statement) => void): void {
  visit(statement);
  if (statement.kind === "loop") walk(statement.body, visit);
  if (statement.kind !== "if") return;
  walk(statement.yes, visit);
  walk(statement.no, visit);
}

/** Whether `test` holds for the statement, or for any that is inside it. */
export function someWithin(statement: Statement, test: (statement: Statement) => boolean): boolean {
  let holds = false;
  walkWithin(statement, (inner) => {
    holds ||= test(inner);
  });
  return holds;
}

/** As `forEachRead`, with the blocks inside it. A local may come more than once. */
export function forEachReadWithin(statement: Statement, visit: (local: Local) => void): void {
  if (hasBlocks(statement)) walkWithin(statement, (inner) => forEachRead(inner, visit));
  else forEachRead(statement, visit);
}

export function localsRead(block: Block): Set<Local> {
  const locals = new Set<Local>();
  const add = (local: Local): void => void locals.add(local);
  walk(block, (statement) => forEachRead(statement, add));
  return locals;
}

export function localsSet(block: Block): Set<Local> {
  const locals = new Set<Local>();
  walk(block, (statement) => {
    const result = resultOf(statement);
    if (result) locals.add(result);
  });
  return locals;
}

/** The count of its statements, with those inside them. */
export function sizeOf(block: Block): number {
  let count = 0;
  walk(block, () => count++);
  return count;
}

export function regionsOf(block: Block, kind: "load" | "store" | "zero"): Set<Region> {
  const regions = new Set<Region>();
  walk(block, (statement) => {
    if (statement.kind !== kind) return;
    regions.add(statement.place.region);
    if (statement.kind !== "zero" && statement.second) regions.add(statement.second.region);
  });
  return regions;
}

/** The same statement, with each block inside it changed. */
export function withBlocks(statement: Statement, change: (block: Block) => Block): Statement {
  if (statement.kind === "if") {
    return { kind: "if", test: statement.test, yes: change(statement.yes), no: change(statement.no) };
  }
  return statement.kind === "loop" ? { kind: "loop", body: change(statement.body), again: statement.again } : statement;
}
