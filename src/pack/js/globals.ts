// What all of a player's code shares: its variables, its table of constants and its helpers.

import { getOrMake } from "../plan/cache.ts";
import type { Choices } from "../plan/choices.ts";
import type { PackPlan } from "../plan/plan.ts";
import { LateNumber } from "./data.ts";
import { effectsOf, type Js, type JsName, joined, type Lambda, number, raw } from "./syntax/tree.ts";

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
  /** In an unrolled player, the function that runs each voice. */
  | "voiceCode"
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

/** What the first pass of translation finds out for the second. */
export class Usage {
  readonly readFields = new Set<string>();
  readonly helperCalls = new Map<string, number>();
  /** For each helper's parameter, the constant that every call passes, or NaN. */
  readonly helperConstants = new Map<string, number>();
}

export class Globals {
  readonly found = new Usage();
  /** Where state starts in a voice's array, and `PackedStreams.targetBias`. */
  readonly statesStart = new LateNumber();
  readonly targetBias = new LateNumber();
  /** The shared helpers, by their text. */
  readonly helpers = new Map<string, { readonly name: JsName; readonly value: Lambda }>();
  /** Lists that every use of a unit shares. */
  readonly lists = new Map<JsName, readonly number[]>();
  private readonly byRole = new Map<Role, JsName>();

  constructor(
    readonly plan: PackPlan,
    readonly choices: Choices,
    readonly earlier?: Usage,
  ) {}

  name(role: Role): JsName {
    return getOrMake(this.byRole, role, () => ({ kind: "name", role }));
  }

  names(...roles: Role[]): JsName[] {
    return roles.map((role) => this.name(role));
  }

  sharedList(items: readonly number[]): JsName {
    const name = this.name(`list ${items}`);
    this.lists.set(name, items);
    return name;
  }

  /** Notes which fields a finished piece of code reads. */
  noteReads(code: Js): Js {
    for (const item of effectsOf(code).reads) if (typeof item === "string") this.found.readFields.add(item);
    return code;
  }

  /** A field that nothing reads need not be written. */
  isRead(field: string): boolean {
    return !this.earlier || this.earlier.readFields.has(field) || field === "ports" || field.startsWith("machine.");
  }
}

export function literal(entry: number | readonly (number | readonly number[])[]): Js {
  return typeof entry === "number" ? number(entry) : raw`[${joined(entry.map(literal))}]`;
}
