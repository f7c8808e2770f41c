// From the lines of a `.form` to the units that make each port follow its curve.

import { AT_DIVISOR } from "../../units/kit/breakpoints.ts";
import { follow } from "../../units/modulation/control.ts";
import { defaultInstruction } from "../../vm/program/instruction.ts";
import type { ScopedDirective } from "../expand/scope.ts";
import type { UseLine } from "../syntax/tree.ts";
import { wholeDomain } from "../values/domains.ts";
import { type Assembling, toStoredPoints } from "../values/stored-values.ts";
import { type AddedUnit, findCurvePort, portScale, readCurveLine } from "./curves.ts";
import { findNamed, linesOfBlock, readDirective } from "./directives.ts";
import { type DraftInstrument, TargetFinder } from "./targets.ts";

const USAGE = "lead.cutoff 0:200Hz 1:2kHz";
const POSITION = wholeDomain({ min: 0, max: AT_DIVISOR, divisor: AT_DIVISOR });

export function readForm(
  block: ScopedDirective,
  instruments: readonly DraftInstrument[],
  context: Assembling,
): AddedUnit[] {
  const { calculator, report } = context;
  const { scope } = block;
  const control = findNamed("control", context.controls, readDirective(block, "CONTROL").subject, scope, calculator);
  const finder = new TargetFinder(instruments, calculator);

  function readCurve(line: UseLine): AddedUnit | undefined {
    const found = findCurvePort(line.head, scope, finder, instruments);
    if (!found) return undefined;
    const { instrument, target, receiver } = found;
    const curve = readCurveLine(line, scope, USAGE, calculator);
    const { name, domain, isWhole, toPort } = portScale(receiver, target.port, curve.isRelative);
    const stored = toStoredPoints(curve.points, `\`${name}\``, POSITION, domain, context);
    const points = stored.flatMap(([at, value]) => [at, toPort(value)]);
    const settings = { target, control, points, steps: Number(curve.hasSteps || isWhole) };
    return { instrument, instruction: { ...defaultInstruction(follow, 1), settings }, origin: curve.origin };
  }

  return linesOfBlock(block, USAGE, report).flatMap((line) => report.attempt(() => readCurve(line)) ?? []);
}
