// Numbers can be dragged, or stepped with Alt and the arrows. A tag above says what each becomes.
import type { Extension } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { numberAt, type WrittenNumber } from "../../language/dials.ts";
import { card, sourceIn } from "./knowledge.ts";
import { pin } from "./pinned.ts";

const PIXELS_A_STEP = 4;

interface Turnable extends WrittenNumber {
  to: number;
  hasTurned?: boolean;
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
    effects: pin.of(
      meaning ? { pos: from, above: true, create: () => ({ dom: card({ title: meaning, paragraphs: [] }) }) } : null,
    ),
    userEvent: number.hasTurned ? "input.type.compose" : "input.turn",
  });
  number.hasTurned = true;
}

function step(steps: number): (view: EditorView) => boolean {
  return (view) => {
    const number = numberAt(sourceIn(view.state), view.state.selection.main.head);
    if (number) turn(view, number, steps);
    return Boolean(number);
  };
}

function startDrag(down: MouseEvent, view: EditorView): boolean {
  const target = (down.target as Element).closest(".word-number");
  if (!target || down.button || down.detail > 1 || down.shiftKey) return false;
  const number = numberAt(sourceIn(view.state), view.posAtDOM(target));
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
