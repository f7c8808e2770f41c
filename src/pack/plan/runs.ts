// A packed player has one routine for each kind of unit. It runs once for a mono use, and twice for most stereo ones.

import type { Wiring } from "../../units/kit/shapes.ts";
import { sharedSource, source } from "../../units/kit/shapes.ts";
import type { PlannedUnit } from "./patch.ts";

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

/** A shared source gives the same result if it runs once for each side, and needs no code of its own. */
function wiringOfUse({ instruction: { unit, sides, settings } }: PlannedUnit): Wiring {
  return (unit.shape === sharedSource ? source : unit.shape).wire(sides, settings);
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
