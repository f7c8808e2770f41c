// Documentation for the word under the pointer, or at the cursor with F1.
import type { EditorState, Extension } from "@codemirror/state";
import { hoverTooltip, keymap, type Tooltip } from "@codemirror/view";
import { argumentCard, card, signatureCard, signatureOf } from "./knowledge.ts";
import { numberAt } from "./numbers.ts";
import { pin } from "./pinned.ts";
import { statementAt, wordAt } from "./syntax.ts";

function helpAt(state: EditorState, position: number): Tooltip | null {
  const statement = statementAt(state.doc, position);
  const word = wordAt(statement, position);
  if (!word || word.role === "comment") return null;
  const { from: pos, to: end } = word;
  const tooltip = (dom: HTMLElement): Tooltip => ({ pos, end, above: true, create: () => ({ dom }) });
  if (word.role === "number") {
    const meaning = numberAt(state, position)?.dial.meaningAt(0);
    return tooltip(card(meaning ?? word.text, "Drag it, or press Alt with ↑ or ↓."));
  }
  const { head } = statement;
  const signature = head && (head.role === "unit" || head.role === "macro") && signatureOf(state, head.text);
  if (!signature) return null;
  if (word.role === head.role) return tooltip(signatureCard(signature));
  const entry = signature.parameters.find(({ name }) => name.toLowerCase() === word.text.toLowerCase());
  return entry ? tooltip(argumentCard(entry)) : null;
}

export const help: Extension = [
  hoverTooltip(({ state }, position) => helpAt(state, position), { hideOnChange: true }),
  keymap.of([
    {
      key: "F1",
      run(view) {
        view.dispatch({ effects: pin.of(helpAt(view.state, view.state.selection.main.head)) });
        return true;
      },
    },
  ]),
];
