// Documentation for the word under the pointer, or at the cursor with F1.
import type { EditorState, Extension } from "@codemirror/state";
import { hoverTooltip, keymap, type Tooltip } from "@codemirror/view";
import { helpAt } from "../../language/help.ts";
import { card, sourceIn } from "./knowledge.ts";
import { pin } from "./pinned.ts";

function tooltipAt(state: EditorState, position: number): Tooltip | null {
  const found = helpAt(sourceIn(state), position);
  if (!found) return null;
  const { word, title } = found;
  const paragraphs = word.role === "number" ? ["Drag it, or press Alt with ↑ or ↓."] : found.paragraphs;
  return { pos: word.from, end: word.to, above: true, create: () => ({ dom: card({ title, paragraphs }) }) };
}

export const help: Extension = [
  hoverTooltip(({ state }, position) => tooltipAt(state, position), { hideOnChange: true }),
  keymap.of([
    {
      key: "F1",
      run(view) {
        view.dispatch({ effects: pin.of(tooltipAt(view.state, view.state.selection.main.head)) });
        return true;
      },
    },
  ]),
];
