// Breakpoint curves: their settings, and their value at a position.
import { exponentOf } from "./intrinsics.ts";
import { clamp, mix } from "./math.ts";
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

export function curveAt(points: readonly number[], steps: number, position: number): number {
  const last = points.length / 2 - 1;
  const x = clamp(position * AT_DIVISOR, points[0], points[2 * last]);
  // A binary search for the last point that is not after x.
  let index = 0;
  const halvings = exponentOf(last + 1) + 1;
  for (let halving = 0; halving < halvings; halving++) {
    const probe = Math.min(index + (1 << (halvings - 1 - halving)), last);
    if (points[2 * probe] <= x) index = probe;
  }
  if (steps || index === last) return points[2 * index + 1] / VALUE_DIVISOR;
  const share = (x - points[2 * index]) / (points[2 * index + 2] - points[2 * index]);
  return mix(points[2 * index + 1], points[2 * index + 3], share) / VALUE_DIVISOR;
}
