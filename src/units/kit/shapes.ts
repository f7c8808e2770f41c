// A shape says how a unit's tick is wired to the stack. Depths count from the top, where a pair has its left.
import type { Pair } from "../../kernel/intrinsics.ts";

export const LEFT = 0;
export const RIGHT = 1;

export interface Call {
  readonly side: number;
  /** The depth of each input, before the unit. */
  readonly reads: readonly number[];
  /** The depth of each result, after it. A single number goes to all of them. */
  readonly writes: readonly number[];
}

export interface Wiring {
  readonly needs: number;
  /** The change of the stack's depth. */
  readonly growth: number;
  /** Each call has its own state. */
  readonly calls: readonly Call[];
}

export interface Shape<Input extends string = string, Result = unknown> {
  readonly inputs: readonly Input[];
  wire(sides: number, settings: Readonly<Record<string, unknown>>): Wiring;
  /** Never set: it carries the type that `tick` returns. */
  readonly result?: Result;
}

function count(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

/** Every load asks for the wiring of every unit, so both are made once. */
function bySides(wire: (sides: number) => Wiring): Shape["wire"] {
  const [mono, stereo] = [wire(1), wire(2)];
  return (sides) => (sides === 2 ? stereo : mono);
}

/** The same on each side, right first, with a pair counting as one item. */
export function eachSide<Input extends string, Result>(
  inputs: Input[],
  pops: number,
  pushes: number,
): Shape<Input, Result> {
  return {
    inputs,
    wire: bySides((sides) => ({
      needs: inputs.length * sides,
      growth: (pushes - pops) * sides,
      calls: count(sides)
        .reverse()
        .map((side) => ({
          side,
          reads: count(inputs.length).map((item) => item * sides + side),
          writes: count(pushes).map((item) => item * sides + side),
        })),
    })),
  };
}

export const source = eachSide<never, number>([], 0, 1);
export const effect = eachSide<"input", number>(["input"], 1, 1);
export const sink = eachSide<"input", void>(["input"], 1, 0);
export const observer = eachSide<"input", void>(["input"], 0, 0);
export const tap = eachSide<"input", number>(["input"], 0, 1);
export const combineKeeping = eachSide<"top" | "below", number>(["top", "below"], 1, 1);
export const combine = eachSide<"top" | "below", number>(["top", "below"], 2, 1);
export const rearrange = eachSide<"top" | "below", Pair>(["top", "below"], 2, 2);

/** A sink if the unit's `pop` flag is set, else an observer. */
export const optionalSink: Shape<"input", void> = {
  inputs: ["input"],
  wire: (sides, { pop }) => (pop ? sink : observer).wire(sides, {}),
};

/** One call, whose result goes to both sides. */
export const sharedSource: Shape<never, number> = {
  inputs: [],
  wire: bySides((sides) => ({ needs: 0, growth: sides, calls: [{ side: LEFT, reads: [], writes: count(sides) }] })),
};

/** One call that looks at both sides and pushes its result on each. In mono, right is left. */
export const sharedTap: Shape<"left" | "right", number> = {
  inputs: ["left", "right"],
  wire: bySides((sides) => ({
    needs: sides,
    growth: sides,
    calls: [{ side: LEFT, reads: [0, sides - 1], writes: count(sides) }],
  })),
};

/** One call that leaves a pair, even from one signal. In mono, right is left. */
export const widening: Shape<"left" | "right", Pair> = {
  inputs: ["left", "right"],
  wire: bySides((sides) => ({
    needs: sides,
    growth: 2 - sides,
    calls: [{ side: LEFT, reads: [0, sides - 1], writes: [LEFT, RIGHT] }],
  })),
};

/** One call that makes a pair, of which the mono form keeps the first. */
export const pairSource: Shape<never, Pair> = { inputs: [], wire: sharedSource.wire };

/** One call that changes both sides together. In mono, right is left and only the first result is kept. */
export const linkedEffect: Shape<"left" | "right", Pair> = {
  inputs: ["left", "right"],
  wire: bySides((sides) => ({ ...sharedTap.wire(sides, {}), growth: 0 })),
};

/** It leaves the stack alone, and acts on the voice. */
export const action = eachSide<never, void>([], 0, 0);
