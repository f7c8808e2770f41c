// A packed player has one routine for each kind of unit. It runs once for a mono use, and twice for most stereo ones.

import { LEFT, sharedSource, source, type Wiring } from "../../units/kit/shapes.ts";
import { wiringOf } from "../../vm/program/instruction.ts";
import { type PlannedUnit, widestFootprint, writesOnlyState } from "./patch.ts";

/** One run of one use. */
export interface UnitRun {
  readonly use: PlannedUnit;
  readonly side: number;
  /** How many runs of this use follow, and 1 if the use has two runs. */
  readonly runsLeft: number;
  readonly isStereo: number;
  /** Places on the stack, counted up from its top as the run finds it. */
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  readonly growth: number;
}

/** A shared source that changes only its own state can run twice as its left side, and then needs no code for stereo. */
function wiringOfUse({ instruction }: PlannedUnit): Wiring {
  if (instruction.unit.shape !== sharedSource || !writesOnlyState(widestFootprint(instruction)))
    return wiringOf(instruction);
  const wiring = source.wire(instruction.sides, {});
  return { ...wiring, calls: wiring.calls.map((call) => ({ ...call, side: LEFT })) };
}

/** The runs share the change of the stack equally. A unit that pops therefore takes the top signal, the left, first. */
export function runsOf(use: PlannedUnit): UnitRun[] {
  const { calls, growth } = wiringOfUse(use);
  const share = growth / calls.length;
  return (growth < 0 ? calls.toReversed() : calls).map(({ side, reads, writes }, done) => ({
    use,
    side,
    runsLeft: calls.length - 1 - done,
    isStereo: calls.length - 1,
    reads: reads.map((depth) => 0 - depth - done * share),
    writes: writes.map((depth) => growth - depth - done * share),
    growth: share,
  }));
}
