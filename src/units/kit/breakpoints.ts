// Breakpoint curves: their settings, and their value at a position.
import { exponentOf } from "../../kernel/intrinsics.ts";
import { mix } from "./math.ts";
import { flag, list } from "./settings.ts";

export const AT_DIVISOR = 1000;
/** That of a wide operand, so that a curve can land on any of its values. */
export const VALUE_DIVISOR = 32768;

export const curveSettings = {
  points: list({
    at: { min: -1e9, max: 1e9, divisor: AT_DIVISOR },
    item: { min: -1e9, max: 1e9, divisor: VALUE_DIVISOR },
    minLength: 1,
    maxLength: 16384,
    default: [-AT_DIVISOR, -VALUE_DIVISOR, AT_DIVISOR, VALUE_DIVISOR],
    doc: "The breakpoints. Before the first and after the last, the curve is level.",
  }),
  steps: flag("Holds each point's value until the next, instead of sloping."),
};

export function curveAt(points: readonly number[], steps: number, x: number): number {
  const last = points.length / 2 - 1;
  // A binary search for the last point that is not after x. Short curves are quicker to walk.
  const isShort = last < 16;
  const rounds = isShort ? last : exponentOf(last + 1) + 1;
  let at = 0;
  for (let round = 0; round < rounds; round++) {
    const probe = isShort ? at + 2 : Math.min(at + (2 << (rounds - 1 - round)), 2 * last);
    if (points[probe] <= x) at = probe;
  }
  if (steps || at === 2 * last || !(x > points[0])) return points[at + 1];
  return mix(points[at + 1], points[at + 3], (x - points[at]) / (points[at + 2] - points[at]));
}
