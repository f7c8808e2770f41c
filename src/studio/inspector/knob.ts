// A knob that turns one argument in the text.
import type { LineArgument } from "../../language/edits/argument-edits.ts";
import { element, setStyle } from "../dom.ts";
import type { Composer } from "../views/composer.ts";
import { followDrag, runKey } from "../views/dragging.ts";

const PIXELS_A_STEP = 2;
/** A number with no known range counts in its last digit, so it turns more slowly. */
const PIXELS_A_DIGIT = 8;
const LARGE_STEP = 8;

export function showKnob(knob: HTMLElement, text: string, share = 0.5): void {
  Object.assign(setStyle(knob, { share }), { ariaValueText: text, ariaValueNow: Math.round(100 * share), title: text });
}

/** `find` is asked when the knob is touched, and `onTurn` is told each new text. */
export function knobFor(
  composer: Composer,
  label: string,
  find: () => LineArgument | undefined,
  onTurn?: (text: string) => void,
): HTMLElement {
  const knob = element("span", { className: "knob", role: "slider", tabIndex: 0, ariaLabel: label });

  function start(): { turn(steps: number): void; end(): void; pixels: number } | undefined {
    const argument = find();
    const dial = argument?.dial;
    if (!argument || !dial) return undefined;
    const gesture = composer.startGesture();
    function turn(steps: number): void {
      const text = dial?.textAt(steps) ?? "";
      showKnob(knob, text, dial?.shareAt?.(steps));
      onTurn?.(text);
      gesture.update(() => (argument ? [argument.set(text)] : []));
    }
    return { turn, end: gesture.end, pixels: dial.shareAt ? PIXELS_A_STEP : PIXELS_A_DIGIT };
  }

  knob.onpointerdown = (down) => {
    const turning = start();
    if (turning)
      followDrag(down, {
        move: ({ dx, dy }) => turning.turn(Math.trunc((dx - dy) / turning.pixels)),
        end: turning.end,
      });
  };
  const step = (steps: number) => (): void => {
    const turning = start();
    turning?.turn(steps);
    turning?.end();
  };
  knob.onkeydown = (event) =>
    runKey(event, {
      ArrowUp: step(1),
      ArrowRight: step(1),
      ArrowDown: step(-1),
      ArrowLeft: step(-1),
      PageUp: step(LARGE_STEP),
      PageDown: step(-LARGE_STEP),
    });
  return knob;
}
