// Gives names their letters. Locals that are never needed together share one, and every function starts from the same.

import { type Expr, type ExprName, type Lambda, partsOf } from "../code/tree.ts";
import type { Choices } from "../plan/choices.ts";

const LETTERS = [..."etaorinsfhlucdmpgbxyvwkjqzMAFETORINSHLUCDPGBXYVWKJQZ_$"];

export interface LocalPlan {
  /** Locals in one slot share a letter. */
  readonly slotOf: ReadonlyMap<ExprName, number>;
  readonly slotCount: number;
  readonly globals: ReadonlySet<ExprName>;
}

const plans = new WeakMap<Lambda, LocalPlan>();

export function planLocals(lambda: Lambda): LocalPlan {
  const known = plans.get(lambda);
  if (known) return known;
  const lives = new Map(lambda.parameters.map((name) => [name, { start: 0, end: 0 }]));
  const globals = new Set(lambda.unseenGlobals);
  let now = 0;

  function touch(name: ExprName): void {
    if (name.role) globals.add(name);
    else lives.set(name, { start: lives.get(name)?.start ?? ++now, end: ++now });
  }

  function visit(node: Expr): void {
    if (node.kind === "name" || node.kind === "step") {
      touch(node.kind === "name" ? node : node.name);
    } else if (node.kind === "lambda") {
      for (const name of planLocals(node).globals) globals.add(name);
    } else if (node.kind === "for" || node.kind === "raw") {
      // What a loop takes from outside is needed until its last trip.
      if (node.kind === "for") touch(node.counter);
      const start = now;
      node.parts.forEach(visit);
      if (node.kind === "for") touch(node.counter);
      for (const life of lives.values()) {
        if (life.end > start && (life.start <= start || node.kind === "raw")) life.end = now;
      }
    } else {
      const parts = partsOf(node);
      (node.kind === "assign" && parts[0].kind === "name" ? parts.toReversed() : parts).forEach(visit);
    }
  }

  visit(lambda.parts[0]);
  const ends: number[] = [];
  const slotOf = new Map<ExprName, number>();
  for (const [name, { start, end }] of lives) {
    const free = ends.findIndex((busyUntil) => busyUntil < start);
    slotOf.set(name, free < 0 ? ends.length : free);
    ends[slotOf.get(name) as number] = end;
  }
  // `e=>` is shorter than `()=>`, so every function has a slot.
  const plan = { slotOf, slotCount: Math.max(ends.length, 1), globals };
  plans.set(lambda, plan);
  return plan;
}

function letterAt(alphabet: readonly string[], place: number): string {
  return alphabet[place % alphabet.length] + (Math.floor(place / alphabet.length) || "");
}

export class Namer {
  private readonly alphabet: readonly string[];
  private readonly globalLetters: Map<ExprName, string>;

  /** The first `reserved` letters are for locals alone. */
  constructor(
    globals: readonly ExprName[],
    reserved: number,
    private readonly choices: Choices,
  ) {
    this.alphabet = choices.order("letters", LETTERS);
    this.globalLetters = new Map(globals.map((name, place) => [name, letterAt(this.alphabet, reserved + place)]));
  }

  global(name: ExprName): string {
    return this.globalLetters.get(name) as string;
  }

  /** The letter of each slot. A local may hide a global that its function does not use. */
  slots(lambda: Lambda): readonly string[] {
    const { slotCount, globals } = planLocals(lambda);
    const letters: string[] = [];
    const taken = new Set([...globals].map((name) => this.global(name)));
    for (let place = 0; letters.length < slotCount; place++) {
      if (!taken.has(letterAt(this.alphabet, place))) letters.push(letterAt(this.alphabet, place));
    }
    return this.choices.order(`locals of ${lambda.key}`, letters);
  }
}
