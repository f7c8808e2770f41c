// What all of a player's code shares: its variables, its table of constants and its helpers.
import { BANK_GUARD } from "../../units/kit/machine.ts";
import type { Choices } from "./choices.ts";
import { effectsOf, type Js, joined, type Lambda, type Name, number, raw } from "./js.ts";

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

export interface Helper {
  readonly name: Name;
  readonly lambda: Lambda;
}

/** What one translation of the whole player finds out, and the next one uses. */
export class Findings {
  readonly readFields = new Set<string>();
  readonly helperCalls = new Map<string, number>();
  /** For each helper's parameter, the constant that every call passes, or NaN. */
  readonly helperConstants = new Map<string, number>();
}

export class Globals {
  readonly found = new Findings();
  /** By their text. */
  readonly helpers = new Map<string, Helper>();
  /** Lists that every use of a unit shares. */
  readonly lists = new Map<Name, readonly number[]>();
  private readonly names = new Map<Role, Name>();

  constructor(
    readonly choices: Choices,
    readonly earlier: Findings | undefined,
    readonly facts: {
      /** Whether state is in doubles, so that what must be rounded to 32 bits says so. */
      readonly isWide: boolean;
      readonly isUnrolled: boolean;
      readonly lineLength: number;
      readonly soundLengths: Readonly<Record<"bank" | "samples", number>>;
    },
  ) {}

  name(role: Role): Name {
    return this.names.get(role) ?? (this.names.set(role, { kind: "name", role }).get(role) as Name);
  }

  sharedList(items: readonly number[]): Name {
    const name = this.name(`list ${items}`);
    this.lists.set(name, items);
    return name;
  }

  /** Notes which fields a finished piece of code reads. */
  finished(code: Js): Js {
    for (const item of effectsOf(code).reads) if (typeof item === "string") this.found.readFields.add(item);
    return code;
  }

  /** A field that nothing reads need not be written. */
  isRead(field: string): boolean {
    return !this.earlier || this.earlier.readFields.has(field) || field === "ports" || field.startsWith("machine.");
  }

  soundLength(sound: "bank" | "samples"): number {
    return this.facts.soundLengths[sound] + (sound === "bank" ? BANK_GUARD : 0);
  }
}

export function literal(entry: number | readonly (number | readonly number[])[]): Js {
  return typeof entry === "number" ? number(entry) : raw`[${joined(entry.map(literal))}]`;
}
