// From the lines of `.automation` to the tempo curve, and the units that move ports and controls.
import { AT_DIVISOR, curveSettings, VALUE_DIVISOR } from "../../units/kit/breakpoints.ts";
import { automate, steer } from "../../units/modulation/automation.ts";
import { defaultInstruction, type Target } from "../../vm/program/instruction.ts";
import { BPM_RANGE, type Control, type TempoPoint } from "../../vm/program/program.ts";
import { suggest } from "../../vm/suggest.ts";
import { type AddedUnit, type CurveLine, findCurvePort, portScale, readCurveLine } from "../build/curves.ts";
import { linesOfBlock } from "../build/directives.ts";
import { type DraftInstrument, TargetFinder } from "../build/targets.ts";
import { checkLimit, Mistake, type Origin, placeText, type Report, textOf } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import { soleWord, type UseLine } from "../syntax/tree.ts";
import type { ArgumentValue, Calculator } from "../values/calculator.ts";
import { type Domain, wholeDomain } from "../values/domains.ts";
import { type Assembling, readPoints, toStored } from "../values/stored-values.ts";
import type { WrittenCurve, WrittenPoint } from "./arrangement.ts";
import type { BarMap } from "./meters.ts";

export interface Automation {
  readonly tempo?: readonly TempoPoint[];
  /** Those that set controls are first in the first instrument, so that every unit sees the same value. */
  readonly units: readonly AddedUnit[];
  readonly curves: readonly WrittenCurve[];
}

export const TEMPO = "bpm";
export const STEERED_VALUE: Domain = wholeDomain({ min: 0, max: VALUE_DIVISOR, divisor: VALUE_DIVISOR });
const USAGE = "lead.cutoff 0:200Hz 4bars:2kHz";

function linesIn(blocks: readonly ScopedDirective[], report: Report): { line: UseLine; scope: Scope }[] {
  return blocks.flatMap((block) => linesOfBlock(block, USAGE, report).map((line) => ({ line, scope: block.scope })));
}

function isTempo({ head }: UseLine): boolean {
  return soleWord(head)?.text === TEMPO;
}

function readTempo(value: ArgumentValue, calculator: Calculator): number {
  return calculator.number(value, "the tempo", BPM_RANGE, false);
}

/** The first tempo of the curve, which stands for a missing `.bpm`. */
export function openingTempo(
  blocks: readonly ScopedDirective[],
  { calculator, report }: Assembling,
): number | undefined {
  const found = linesIn(blocks, report).find(({ line }) => isTempo(line));
  return report.attempt(() => {
    const first = found && readCurveLine(found.line, found.scope, USAGE, calculator).points[0];
    return first?.kind === "point" ? readTempo(first.value, calculator) : undefined;
  });
}

export function readAutomation(
  blocks: readonly ScopedDirective[],
  {
    instruments,
    controls,
    bars,
  }: { instruments: readonly DraftInstrument[]; controls: readonly Control[]; bars: BarMap },
  context: Assembling,
): Automation {
  const { calculator, report } = context;
  const finder = new TargetFinder(instruments, calculator);
  const claimed = new Map<string, Origin>();
  const [steers, automates]: AddedUnit[][] = [[], []];
  const curves: WrittenCurve[] = [];
  let tempo: TempoPoint[] | undefined;

  /** Only `relative` curves can share a subject. */
  function claim(subject: string, origin: Origin): void {
    const earlier = claimed.get(subject);
    if (earlier) {
      const message = `\`${textOf(origin.span)}\` is already automated, at ${placeText(earlier.span)}`;
      throw new Mistake(origin, message, "put all its points on one line, which `\\` can continue");
    }
    claimed.set(subject, origin);
  }

  function pointsOf({ points, origin }: CurveLine, readValue: (value: ArgumentValue) => number): WrittenPoint[] {
    if (points.length > curveSettings.points.maxLength) {
      throw new Mistake(
        origin,
        `a curve can have ${curveSettings.points.maxLength.toLocaleString("en")} points at most`,
      );
    }
    const read = readPoints(points, "a curve", (at) => bars.rowAt(at, calculator), readValue);
    return read.map(([row, value], index) => {
      const written = points[index] as Extract<ArgumentValue, { kind: "point" }>;
      return { row, value, rowSpan: written.at.origin.span, valueSpan: written.value.origin.span };
    });
  }

  function addTempo(curve: CurveLine): void {
    const { origin, hasSteps } = curve;
    claim(TEMPO, origin);
    const points = pointsOf(curve, (value) => readTempo(value, calculator));
    tempo = tempoOf(points, hasSteps);
    checkLimit("songMarks", tempo.length, origin);
    curves.push({ subject: { kind: "tempo" }, origin, points, hasSteps });
  }

  function addControl(curve: CurveLine, name: string): void {
    const { origin, hasSteps } = curve;
    const control = context.controls.get(name);
    if (control === undefined) {
      const hint = suggest(name, [TEMPO, ...context.controls.keys()]) ?? "write a control, `bpm`, or `LABEL.PORT`";
      throw new Mistake(origin, `there is no control called \`${name}\``, hint);
    }
    claim(`control ${control}`, origin);
    if (controls[control].wanderFrames) throw new Mistake(origin, `\`${name}\` cannot both wander and be automated`);
    const points = pointsOf(curve, (value) => toStored(value, `\`${name}\``, STEERED_VALUE, context));
    const settings = { name: control, points: storedCurve(points), steps: Number(hasSteps) };
    steers.push({ instrument: 0, instruction: { ...defaultInstruction(steer, 1), settings }, origin });
    curves.push({ subject: { kind: "control", control }, origin, points, hasSteps, domain: STEERED_VALUE });
  }

  function addPort(curve: CurveLine, { head }: UseLine, scope: Scope): void {
    const found = findCurvePort(head, scope, finder, instruments);
    if (!found) return;
    const { instrument, target, receiver } = found;
    const { origin, isRelative } = curve;
    if (!isRelative) claim(`${instrument} ${target.unit} ${target.port}`, origin);
    const { name, domain, isWhole, toPort } = portScale(receiver, target.port, isRelative);
    const points = pointsOf(curve, (value) => toStored(value, `\`${name}\``, domain, context));
    const hasSteps = curve.hasSteps || isWhole;
    const held = points.map(({ row, value }) => ({ row, value: toPort(value) }));
    automates.push(automationOf(instrument, target, held, hasSteps, origin));
    curves.push({ subject: { kind: "port", instrument, port: name }, origin, points, hasSteps, domain });
  }

  for (const { directive, scope } of blocks) {
    const [extra] = directive.arguments;
    if (extra)
      report.error(scope.at(extra.value.span), "`.automation` takes no value", `its lines are like \`${USAGE}\``);
  }
  for (const { line, scope } of linesIn(blocks, report)) {
    report.attempt(() => {
      const curve = readCurveLine(line, scope, USAGE, calculator);
      if (!soleWord(line.head)) addPort(curve, line, scope);
      else if (curve.isRelative) throw new Mistake(curve.origin, "only a port's curve can be `relative`");
      else if (isTempo(line)) addTempo(curve);
      else addControl(curve, calculator.name(line.head, scope));
    });
  }
  return { tempo, units: [...steers, ...automates], curves };
}

type RowPoint = Pick<WrittenPoint, "row" | "value">;

function storedCurve(points: readonly RowPoint[]): number[] {
  return points.flatMap(({ row, value }) => [Math.round(row * AT_DIVISOR), value]);
}

/** The values are what is added to the port, as the curve stores them. */
export function automationOf(
  instrument: number,
  target: Target,
  points: readonly RowPoint[],
  hasSteps: boolean,
  origin: Origin,
): AddedUnit {
  const settings = { target, points: storedCurve(points), steps: Number(hasSteps) };
  return { instrument, instruction: { ...defaultInstruction(automate, 1), settings }, origin };
}

/** The machine's tempo curve starts at row 0 and always slopes, so a step is two points on one row. */
function tempoOf(points: readonly RowPoint[], hasSteps: boolean): TempoPoint[] {
  return points.flatMap(({ row, value: bpm }, index) => {
    if (!index) return row ? [0, row].map((at) => ({ row: at, bpm })) : [{ row, bpm }];
    return [...(hasSteps ? [{ row, bpm: points[index - 1].value }] : []), { row, bpm }];
  });
}
