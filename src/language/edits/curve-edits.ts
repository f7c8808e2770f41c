// The curves of `.automation` and `.form`, as points that can be moved, added and taken away.
import { type Span, textOf } from "../../asm/diagnostics.ts";
import type { WrittenCurve } from "../../asm/song/arrangement.ts";
import { type Expression, soleWord, type UseLine } from "../../asm/syntax/tree.ts";
import { wholeDomain } from "../../asm/values/domains.ts";
import { BPM_RANGE } from "../../vm/program/program.ts";
import { type Dial, stepsTo, storedDial } from "../dials.ts";
import { keywordOf, type PlacedStatement } from "../placed-statements.ts";
import type { AssembledSong } from "../song.ts";
import type { EditedSource } from "../source.ts";
import { endOfSpan, inserting, replacing, type TextChange } from "./changes.ts";

export interface CurvePoint {
  /** A row of the song, or a value of the form's control. */
  readonly at: number;
  readonly atSpan: Span;
  readonly valueSpan: Span;
  /** Where its value is in its range, from 0 to 1. */
  readonly share: number;
  readonly dial: Dial;
}

export interface EditableCurve {
  readonly head: Span;
  readonly points: readonly CurvePoint[];
  readonly hasSteps: boolean;
  /** A place is rounded to a multiple of this. */
  readonly grid: number;
  spellPlace(at: number): string;
}

/** How far a tempo curve can be dragged past its own values, in beats a minute. */
const TEMPO_MARGIN = 40;
const FORM_GRID = 0.05;

function pointOf(at: number, atSpan: Span, valueSpan: Span, value: Parameters<typeof storedDial>[1]): CurvePoint {
  const dial = storedDial(textOf(valueSpan), value);
  return { at, atSpan, valueSpan, dial, share: dial.shareAt?.(0) ?? 0 };
}

export function automationCurve(
  { bars, program }: AssembledSong,
  { origin, points, hasSteps, domain }: WrittenCurve,
): EditableCurve {
  const values = points.map(({ value }) => Math.round(value));
  const tempos = {
    min: Math.max(Math.min(...values) - TEMPO_MARGIN, BPM_RANGE.min),
    max: Math.max(...values) + TEMPO_MARGIN,
  };
  return {
    head: origin.span,
    points: points.map(({ row, rowSpan, valueSpan }, index) =>
      pointOf(row, rowSpan, valueSpan, { domain: domain ?? wholeDomain(tempos), stored: values[index] }),
    ),
    hasSteps,
    grid: program.rowsPerBeat,
    spellPlace: (row) => bars.placeText(row).replace(/^\d+rows$/, `${row / program.rowsPerBeat}beats`),
  };
}

/** The curves of a `.form` block. A point that a constant gives is not among their points. */
export function formCurves(source: EditedSource, form: PlacedStatement): EditableCurve[] {
  const storedAt = (span: Span) => source.valueAt(span.offset, endOfSpan(span));
  const pointsIn = (value: Expression): CurvePoint[] => {
    if (value.kind === "list") return value.items.flatMap(pointsIn);
    const [at, stored] = value.kind === "point" ? [storedAt(value.at.span), storedAt(value.value.span)] : [];
    return at && stored ? [pointOf(at.stored / at.domain.full, at.span, stored.span, stored)] : [];
  };
  const lines = source.placed.filter((placed) => placed.block === form && !keywordOf(placed));
  return lines.map(({ statement }) => ({
    head: (statement as UseLine).head.span,
    points: statement.arguments.flatMap(({ value }) => pointsIn(value)),
    hasSteps: statement.arguments.some(({ value }) => soleWord(value)?.text.toLowerCase() === "steps"),
    grid: FORM_GRID,
    spellPlace: (at) => String(Number(at.toFixed(2))),
  }));
}

function valueText({ dial }: CurvePoint, share: number): string {
  return dial.textAt(dial.shareAt ? stepsTo(share, dial.shareAt) : 0);
}

function snapped({ grid }: EditableCurve, at: number): number {
  return Math.max(Math.round(at / grid), 0) * grid;
}

/** It cannot pass its neighbours. What does not change keeps its spelling. */
export function movePoint(curve: EditableCurve, index: number, wanted: number, share: number): TextChange[] {
  const { [index - 1]: before, [index]: point, [index + 1]: after } = curve.points;
  const at = Math.abs(wanted - point.at) < curve.grid / 2 ? point.at : snapped(curve, wanted);
  const limit = before && at <= before.at ? before : after && at >= after.at ? after : undefined;
  const place = limit ? textOf(limit.atSpan) : curve.spellPlace(at);
  const value = replacing(point.valueSpan, valueText(point, share));
  return (limit?.at ?? at) === point.at ? [value] : [replacing(point.atSpan, place), value];
}

export function addPoint(curve: EditableCurve, wanted: number, share: number): TextChange[] {
  const at = snapped(curve, wanted);
  const before = curve.points.findLast((point) => point.at <= at);
  const near = before ?? curve.points[0];
  const text = `${curve.spellPlace(at)}:${valueText(near, share)}`;
  return [before ? inserting(endOfSpan(before.valueSpan), ` ${text}`) : inserting(near.atSpan.offset, `${text} `)];
}

/** A curve keeps its last point. */
export function removePoint({ points, head }: EditableCurve, index: number): TextChange[] {
  if (points.length < 2) return [];
  const [from, to] = [points[index].atSpan.offset, endOfSpan(points[index].valueSpan)];
  const isLast = index === points.length - 1;
  const { text } = head.file;
  const before = isLast ? /[ \t,]*$/.exec(text.slice(endOfSpan(points[index - 1].valueSpan), from)) : undefined;
  const after = isLast ? undefined : /^[ \t,]*/.exec(text.slice(to));
  return [{ from: from - (before?.[0].length ?? 0), to: to + (after?.[0].length ?? 0), insert: "" }];
}
