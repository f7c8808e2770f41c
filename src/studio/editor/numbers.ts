// Numbers can be dragged, or stepped with Alt and the arrows. A tag above says what each becomes.
import type { EditorState, Extension } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { card, surveyOf } from "./knowledge.ts";
import { type Dial, dialFor } from "./number-steps.ts";
import { pin } from "./pinned.ts";
import { statementAt, wordAt } from "./syntax.ts";

const PIXELS_A_STEP = 4;

interface Turnable {
  readonly from: number;
  to: number;
  hasTurned?: boolean;
  readonly dial: Dial;
}

export function numberAt(state: EditorState, position: number): Turnable | undefined {
  const word = wordAt(statementAt(state.doc, position), position, "number");
  if (!word) return undefined;
  const isSigned = /[=:,(]\s?[-+\u2212]$/.test(state.sliceDoc(Math.max(word.from - 3, 0), word.from));
  const from = isSigned ? word.from - 1 : word.from;
  const value = surveyOf(state).values.find(
    ({ span }) => span.offset === from && span.offset + span.length === word.to,
  );
  return { from, to: word.to, dial: dialFor(state.sliceDoc(from, word.to), value) };
}

/** Later steps of a drag are marked as composed typing, so that one undo takes back the whole drag. */
function turn(view: EditorView, number: Turnable, steps: number): void {
  const { from, to, dial } = number;
  const [insert, meaning] = [dial.textAt(steps), dial.meaningAt(steps)];
  if (insert === view.state.sliceDoc(from, to)) return;
  number.to = from + insert.length;
  view.dispatch({
    changes: { from, to, insert },
    selection: { anchor: number.to },
    effects: pin.of(meaning ? { pos: from, above: true, create: () => ({ dom: card(meaning) }) } : null),
    userEvent: number.hasTurned ? "input.type.compose" : "input.turn",
  });
  number.hasTurned = true;
}

function step(steps: number): (view: EditorView) => boolean {
  return (view) => {
    const number = numberAt(view.state, view.state.selection.main.head);
    if (number) turn(view, number, steps);
    return Boolean(number);
  };
}

function startDrag(down: MouseEvent, view: EditorView): boolean {
  const target = (down.target as Element).closest(".word-number");
  if (!target || down.button || down.detail > 1 || down.shiftKey) return false;
  const number = numberAt(view.state, view.posAtDOM(target));
  if (!number) return false;
  view.dispatch({ selection: { anchor: view.posAtCoords(down, false) }, userEvent: "select.pointer" });
  view.focus();
  const dragging = new AbortController();
  const { signal } = dragging;
  let { doc } = view.state;
  const move = ({ clientX, clientY }: MouseEvent): void => {
    // Something else has changed the text, and the number may no longer be where it was.
    if (view.state.doc !== doc) return;
    turn(view, number, Math.trunc((clientX - down.clientX + down.clientY - clientY) / PIXELS_A_STEP));
    doc = view.state.doc;
  };
  addEventListener("mousemove", move, { signal });
  addEventListener("mouseup", () => dragging.abort(), { signal });
  return true;
}

export const turnableNumbers: Extension = [
  EditorView.domEventHandlers({ mousedown: startDrag }),
  keymap.of([
    { key: "Alt-ArrowUp", run: step(1), shift: step(8) },
    { key: "Alt-ArrowDown", run: step(-1), shift: step(-8) },
  ]),
];
