// `.meter`, and the places and lengths that are written in bars, beats and rows.
import { LIMITS } from "../../vm/program/limits.ts";
import type { MeterChange } from "../../vm/program/program.ts";
import { checkLimit, Mistake, textOf } from "../diagnostics.ts";
import type { ScopedDirective } from "../expand/scope.ts";
import { type ArgumentValue, type Calculator, itemsOf } from "../values/calculator.ts";
import { exactText, type MusicalCount } from "../values/quantities.ts";

const USAGE = "write `.meter 4`, `.meter 7/8`, or with changes `.meter 4 8bars:3`";
/** Sums of thirds and the like miss a whole row by less than this. */
const ROUNDING = 1e-9;

function countOf(value: ArgumentValue, calculator: Calculator): MusicalCount {
  const { amount, measure, count } = calculator.asSeconds(calculator.quantity(value));
  if (count) return count;
  if (measure === "number" && amount === 0) return { bars: 0, rows: 0 };
  const message = `\`${textOf(value.origin.span)}\` is not in the song's own time`;
  throw new Mistake(value.origin, message, "write it like `4bars`, `2bars+1beat` or `6rows`");
}

function wholeRows(rows: number, { origin }: ArgumentValue): number {
  const whole = Math.round(rows);
  checkLimit("rows", whole, origin);
  if (whole >= 1 && Math.abs(rows - whole) < ROUNDING) return whole;
  const message = `\`${textOf(origin.span)}\` is ${Number(rows.toFixed(3))} rows`;
  throw new Mistake(origin, message, "it must be a whole number of rows, and at least one; see `.rowsperbeat`");
}

/** A length, in whole rows. */
export function rowsIn(value: ArgumentValue, rowsPerBar: number, calculator: Calculator): number {
  const { bars, rows } = countOf(value, calculator);
  return wholeRows(bars * rowsPerBar + rows, value);
}

/** Turns places in the song into rows. A change of meter starts a bar, even if that cuts the last one short. */
export class BarMap {
  readonly meters: MeterChange[] = [];
  /** For each meter, the bars before it. */
  private readonly firstBars: number[] = [];
  private readonly firstRows: number[] = [];

  constructor(meters: readonly MeterChange[]) {
    for (const meter of meters) this.add(meter);
  }

  add(meter: MeterChange): void {
    const last = this.meters.at(-1);
    const bars = last ? Math.ceil((meter.row - last.row) / last.rowsPerBar) : 0;
    this.firstBars.push((this.firstBars.at(-1) ?? 0) + bars);
    this.firstRows.push(meter.row);
    this.meters.push(meter);
  }

  /** Bars count from 0, and neither they nor rows need be whole. */
  rowOfBar(bar: number): number {
    const index = lastAtOrBefore(this.firstBars, bar);
    const { row, rowsPerBar } = this.meters[index];
    return row + (bar - this.firstBars[index]) * rowsPerBar;
  }

  barAt(row: number): number {
    const index = lastAtOrBefore(this.firstRows, row);
    return this.firstBars[index] + (row - this.firstRows[index]) / this.meters[index].rowsPerBar;
  }

  /** It need not be whole. */
  rowAt(value: ArgumentValue, calculator: Calculator): number {
    const { bars, rows } = countOf(value, calculator);
    const place = this.rowOfBar(bars) + rows;
    if (!(place >= 0)) throw new Mistake(value.origin, "this is before the start of the song");
    checkLimit("rows", place, value.origin);
    return place;
  }

  /** Text that `rowAt` reads as `row`, under the meters that have been added so far. */
  placeText(row: number): string {
    const bars = this.barAt(row);
    if (!row) return "0";
    return Number.isInteger(bars) && Number.isInteger(row)
      ? `${bars}bar${bars === 1 ? "" : "s"}`
      : `${exactText(row)}rows`;
  }
}

/** The index of the last of some rising numbers that is not past `wanted`; 0 if all are. */
export function lastAtOrBefore(rising: readonly number[], wanted: number): number {
  let [low, high] = [0, rising.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (rising[middle] <= wanted) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A bar is a number of beats, a time signature, or a length such as `14rows`. */
function rowsOfBar(value: ArgumentValue, calculator: Calculator): number {
  const { rowsPerBeat, rowsPerBar } = calculator.grid;
  if (calculator.quantity(value).measure !== "number") return rowsIn(value, rowsPerBar, calculator);
  return wholeRows(rowsPerBeat * calculator.number(value, "a meter", { min: 0, max: LIMITS.rows.max }, false), value);
}

export function readMeters({ directive, scope }: ScopedDirective, calculator: Calculator): MeterChange[] {
  const origin = scope.at(directive.name.span);
  const [first, ...changes] = directive.arguments.flatMap(({ value }) => itemsOf(calculator.evaluate(value, scope)));
  if (!first || directive.arguments.some(({ name }) => name))
    throw new Mistake(origin, "`.meter` lacks its value", USAGE);
  checkLimit("songMarks", changes.length + 1, origin);
  if (first.kind === "point") throw new Mistake(first.origin, "the first meter has no position", USAGE);
  const bars = new BarMap([{ row: 0, rowsPerBar: rowsOfBar(first, calculator) }]);
  for (const change of changes) {
    if (change.kind !== "point") throw new Mistake(change.origin, "a change of meter needs its position", USAGE);
    const row = wholeRows(bars.rowAt(change.at, calculator), change.at);
    if (row <= bars.meters[bars.meters.length - 1].row) {
      throw new Mistake(change.at.origin, "this change is not after the last one", "positions must rise");
    }
    bars.add({ row, rowsPerBar: rowsOfBar(change.value, calculator) });
  }
  return bars.meters;
}
