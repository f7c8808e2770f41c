// The `.state` of a program's own unit: a readout for each number, and a trace for each array.
import type { StateDefinition } from "../../vm/definitions/definition.ts";
import { box, caption, hueName, peakOf, type Surface, trace } from "../canvas.ts";
import { element, setText } from "../dom.ts";

export type OwnState = Readonly<Record<string, number | Float64Array>>;

export interface Readout {
  readonly root: HTMLElement;
  show(state: OwnState): void;
}

const SHOWN_DIGITS = 4;

function shortText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(SHOWN_DIGITS)));
}

function readoutFor({ name }: StateDefinition): Readout {
  const output = element("output", { ariaLive: "off", ariaLabel: name }, "0");
  return {
    root: element("div", { className: "gauge state" }, element("span", {}, `.state ${name}`), output),
    show: (state) => setText(output, shortText(state[name] as number)),
  };
}

export function readoutsOf(fields: readonly StateDefinition[]): Readout[] {
  return fields.filter(({ length }) => !length).map(readoutFor);
}

/** `items` may be only the start of the array. */
function drawArray(lane: Surface, { name, length }: StateDefinition, items: Float64Array, hue: string): void {
  const peak = peakOf(items);
  // Each item is a level step, so that those of a short array can be told apart.
  const points = Math.max(items.length, Math.ceil(lane.width));
  box(lane, "line", 0, lane.height / 2, lane.width, 1);
  trace(lane, hue, points, (point) => 0.5 + items[Math.floor((point * items.length) / points)] / (2 * peak || 1));
  caption(
    lane,
    items.length < length ? `${name}, the first ${items.length} of ${length}` : `${name}[${length}]`,
    6,
    11,
  );
  caption(lane, `peak ${shortText(peak)}`, lane.width - 6, 11, "right");
}

export function drawArrays(surface: Surface, arrays: readonly StateDefinition[], state: OwnState): void {
  const lane = { ...surface, height: surface.height / arrays.length };
  arrays.forEach((field, place) => {
    drawArray(lane, field, state[field.name] as Float64Array, hueName(place));
    surface.pen.translate(0, lane.height);
  });
}
