// What all the routines of one player share: constants in memory, helpers, and the longer operations of the x87.

import type { ExprName } from "../../code/tree.ts";
import { getOrMake } from "../../plan/cache.ts";
import type { Choices } from "../../plan/choices.ts";
import type { PackPlan } from "../../plan/plan.ts";
import { dwordsOf, type Format } from "../numbers.ts";

/** Each replaces the top of the stack, and uses at most two more registers. `@` is a label of its own. */
const SEQUENCES = {
  exp2: ["fld1", "fld st1", "fprem", "f2xm1", "faddp st1, st0", "fscale", "fstp st1"],
  floor: ["fld st0", "frndint", "fcomi st0, st1", "fstp st1", "jbe @", "fld1", "fsubp st1, st0", "@:"],
};

/** Each entry has the bits of an exponent, plus 1 so that an empty entry matches none, and its power. */
export const POWERS = { label: "known_powers", bytes: 8 << 16 };

/** A voice asks for the same powers in frame after frame, and to look one up takes a fraction of the time. */
const REMEMBERED_EXP2 = [
  ...["pushad", "push eax", "fst dword [esp]", "pop eax", "imul ecx, eax, 0x61c88647", "shr ecx, 16", "inc eax"],
  ...[`cmp eax, [${POWERS.label}+ecx*8]`, "je @", `mov [${POWERS.label}+ecx*8], eax`, ...SEQUENCES.exp2.slice(0, -1)],
  ...[`fstp dword [${POWERS.label}+ecx*8+4]`, "@:", "fstp st0", `fld dword [${POWERS.label}+ecx*8+4]`, "popad"],
];

export type Sequence = keyof typeof SEQUENCES;

export interface HelperCall {
  readonly label: string;
  /** The most registers that are in use under its operands, and how far below ebp its callers' locals reach. */
  depth: number;
  localsStart: number;
}

/** The table has 32-bit floats, which would not do for a program with doubles. */
export function remembersPowers({ job, isWide }: PackPlan): boolean {
  return Boolean(job.native?.remembersPowers) && !isWide;
}

export class SharedCode {
  readonly helperCalls = new Map<ExprName, HelperCall>();
  /** The label of each entry, by its line. */
  private readonly constants = new Map<string, string>();
  private readonly called = new Set<Sequence>();

  private readonly sequences: Record<Sequence, readonly string[]>;

  constructor(
    private readonly choices: Choices,
    plan: PackPlan,
  ) {
    this.sequences = remembersPowers(plan) ? { ...SEQUENCES, exp2: REMEMBERED_EXP2 } : SEQUENCES;
  }

  /** Returns its label. */
  constant(value: number, format: Format): string {
    return this.entry(`dd ${dwordsOf(value, format).join(", ")} ; ${value}`);
  }

  /** A call by distance is shorter, but one through a pointer is the same every time. */
  call(label: string): string {
    return this.choices.flag(`call ${label} through a pointer`)
      ? `call dword [${this.entry(`dd ${label}`)}]`
      : `call ${label}`;
  }

  sequence(name: Sequence, label: string): string[] {
    if (!this.choices.flag(`share ${name}`, true)) return this.sequences[name].map((line) => line.replace("@", label));
    this.called.add(name);
    return [this.call(`x87_${name}`)];
  }

  /** The sequences that are called, as routines. */
  routines(): string[][] {
    const lines = (name: Sequence): string[] => this.sequences[name].map((line) => line.replace("@", `.${name}`));
    return [...this.called].map((name) => [`x87_${name}:`, ...lines(name), "ret"]);
  }

  constantLines(): string[] {
    return [...this.constants].flatMap(([line, label]) => [`${label}:`, line]);
  }

  private entry(line: string): string {
    return getOrMake(this.constants, line, () => `constant_${this.constants.size + 1}`);
  }
}
