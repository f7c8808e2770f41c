// What all of a player's code shares: its variables, its table of constants and its helpers.

import type { Operator } from "../../kernel/operators.ts";
import type { KernelFunction } from "../../kernel/syntax.ts";
import { getOrMake } from "../plan/cache.ts";
import type { Choices } from "../plan/choices.ts";
import type { PackPlan } from "../plan/plan.ts";
import { type Expr, type ExprName, effectsOf, type Lambda, LateNumber } from "./tree.ts";

/** The functions that take the next number from the operand stream. */
export const READERS = ["readByte", "readOperand", "readUnfed"] as const;
export type Reader = (typeof READERS)[number];

type Role =
  /** The string that holds the streams and the score, as a function from a position to a number. */
  | "data"
  | Reader
  | "table"
  | "units"
  | "stack"
  | "top"
  /** The memory of each voice and of the one that is running: its fields, its ports by operand, then its state. */
  | "voices"
  | "voice"
  | "voiceNumber"
  | "nextOperand"
  | "nextState"
  /** Buses, controls and whatever outlives notes. */
  | "kept"
  | "nextKept"
  /** 1 for a unit that runs twice; and how many runs are still to come. */
  | "isStereo"
  | "runsLeft"
  | `machine.${string}`
  | `list ${string}`
  | `helper ${string}`
  | `driver ${string}`;

/** Where state starts in a voice's memory and `storedLists` in the data, `PackedStreams.targetBias`, and the sizes of a voice and of one run's block. */
type LateRole = "statesStart" | "listsStart" | "targetBias" | "voiceBytes" | "blockBytes";

/** A helper that a language has a shorter way to compute. */
export interface Native {
  apply(...operands: number[]): number;
  write(globals: Globals, ...operands: Expr[]): Expr;
}

/** What the translation needs to know of the language that the player will be printed in. */
export interface Dialect {
  /** By the name of the helper. */
  readonly natives: Readonly<Record<string, Native>>;
  /** `isInt` says whether the first operand is a 32-bit integer, and `helper` is the function that the operation is in. */
  operation(
    globals: Globals,
    operator: Operator,
    operands: readonly Expr[],
    isInt?: boolean,
    helper?: KernelFunction,
  ): Expr;
  /** A list that a body spells out. */
  list(globals: Globals, items: readonly number[]): Expr;
  sample(globals: Globals, sound: "bank" | "samples", position: Expr): Expr;
  /** Rounds a count of cells up to one that is cheap to write. */
  roundUp(count: number): number;
  /** Whether a shared helper can be given so many numbers, and so many lists and aggregates. */
  canPass(plan: PackPlan, scalars: number, others: number): boolean;
  /** Whether all state is in arrays of one type, so that a store must cut a value to its field's. */
  readonly hasUniformCells: boolean;
}

/** What the first pass of translation finds out for the second. */
export class Usage {
  readonly readFields = new Set<string>();
  readonly helperCalls = new Map<string, number>();
  /** For each helper's parameter, the constant that every call passes, or NaN. */
  readonly helperConstants = new Map<string, number>();
}

export class Globals {
  readonly found = new Usage();
  /** The shared helpers, by their text. */
  readonly helpers = new Map<string, { readonly name: ExprName; readonly value: Lambda }>();
  /** Lists that every use of a unit shares. */
  readonly lists = new Map<ExprName, readonly number[]>();
  /** Lists that lie in the data, end to end. */
  readonly storedLists: number[] = [];
  private readonly byRole = new Map<Role, ExprName>();
  private readonly lateNumbers = new Map<LateRole, LateNumber>();

  constructor(
    readonly plan: PackPlan,
    readonly dialect: Dialect,
    readonly choices: Choices,
    readonly earlier?: Usage,
  ) {}

  name(role: Role): ExprName {
    return getOrMake(this.byRole, role, () => ({ kind: "name", role }));
  }

  names(...roles: Role[]): ExprName[] {
    return roles.map((role) => this.name(role));
  }

  late(role: LateRole): LateNumber {
    return getOrMake(this.lateNumbers, role, () => new LateNumber());
  }

  sharedList(items: readonly number[]): ExprName {
    const name = this.name(`list ${items}`);
    this.lists.set(name, items);
    return name;
  }

  /** Adds those that are not there yet, and gives the place of each after `start`. */
  storeLists(lists: readonly (readonly number[])[]): { start: Expr; places: number[] } {
    const { storedLists } = this;
    const places = lists.map((list) => {
      const known = storedLists.findIndex((_, from) => list.every((item, at) => storedLists[from + at] === item));
      return known < 0 ? storedLists.push(...list) - list.length : known;
    });
    return { start: this.late("listsStart").expr, places };
  }

  /** Notes which fields a finished piece of code reads. */
  noteReads(code: Expr): Expr {
    for (const item of effectsOf(code).reads) if (typeof item === "string") this.found.readFields.add(item);
    return code;
  }

  /** A field that nothing reads need not be written. */
  isRead(field: string): boolean {
    return !this.earlier || this.earlier.readFields.has(field) || field === "ports" || field.startsWith("machine.");
  }
}
