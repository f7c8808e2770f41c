// A curve with points to drag. A double click adds a point, or takes one away.
import { textOf } from "../../asm/diagnostics.ts";
import { addPoint, type EditableCurve, movePoint, removePoint } from "../../language/edits/curve-edits.ts";
import { clamp } from "../../units/kit/math.ts";
import { FULL } from "../../units/kit/routines.ts";
import { drawing, element, setStyle } from "../dom.ts";
import type { Composer } from "./composer.ts";
import { followDrag, runKey } from "./dragging.ts";

const KEY_SHARE = 1 / FULL;

/** `length` is the place at its right edge. */
export function curveView(composer: Composer, curve: EditableCurve, length: number): HTMLElement {
  const name = textOf(curve.head);
  const places = curve.points.map(({ at, share }) => ({ at, share }));
  const { root: picture, path } = drawing(1, 1);
  const root = element("div", { className: "curve", role: "group", ariaLabel: name }, picture);

  function placeOf({ clientX, clientY }: MouseEvent): { at: number; share: number } {
    const { left, bottom, width, height } = root.getBoundingClientRect();
    return { at: length * clamp((clientX - left) / width, 0, 1), share: clamp((bottom - clientY) / height, 0, 1) };
  }

  function draw(): void {
    const corners = places.map(
      ({ at, share }) => `${curve.hasSteps ? `H${at / length}` : ""}L${at / length} ${1 - share}`,
    );
    path.setAttribute("d", `M0 ${1 - places[0].share}${corners.join("")}H1`);
    for (const [index, { at, share }] of places.entries()) setStyle(handles[index], { x: at / length, y: share });
  }

  function drag(down: PointerEvent, index: number): void {
    const gesture = composer.startGesture();
    const { width, height } = root.getBoundingClientRect();
    const point = curve.points[index];
    followDrag(down, {
      move({ dx, dy }) {
        const at = clamp(point.at + (length * dx) / width, places[index - 1]?.at ?? 0, places[index + 1]?.at ?? length);
        places[index] = { at, share: clamp(point.share - dy / height, 0, 1) };
        draw();
        gesture.update(() => movePoint(curve, index, at, places[index].share));
      },
      end: gesture.end,
    });
  }

  const handles = curve.points.map(({ at, share, atSpan, valueSpan }, index) => {
    const text = `${textOf(atSpan)}:${textOf(valueSpan)}`;
    const handle = element("span", { className: "point", role: "slider", tabIndex: 0, title: text });
    Object.assign(handle, { ariaLabel: `${name}, point ${index + 1}`, ariaValueText: text, ariaValueNow: share });
    const remove = (): void => composer.change(() => removePoint(curve, index));
    const nudge = (places: number, shares: number) => (): void =>
      composer.change(() =>
        movePoint(curve, index, Math.min(at + places * curve.grid, length), share + shares * KEY_SHARE),
      );
    handle.onpointerdown = (down) => drag(down, index);
    handle.ondblclick = remove;
    handle.onkeydown = (event) => {
      runKey(event, {
        ArrowLeft: nudge(-1, 0),
        ArrowRight: nudge(1, 0),
        ArrowUp: nudge(0, 1),
        ArrowDown: nudge(0, -1),
        "Shift-ArrowUp": nudge(0, 8),
        "Shift-ArrowDown": nudge(0, -8),
        Enter: () => composer.change(() => addPoint(curve, (at + (places[index + 1]?.at ?? length)) / 2, share)),
        Delete: remove,
        Backspace: remove,
      });
    };
    return handle;
  });
  root.ondblclick = (event) => {
    const { at, share } = placeOf(event);
    if (event.target === root) composer.change(() => addPoint(curve, at, share));
  };
  root.append(...handles);
  draw();
  return root;
}
