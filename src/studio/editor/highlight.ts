// Colours the words that are in view.
import { Decoration, type DecorationSet, type EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import { statementAt } from "./syntax.ts";

function decorate({ state: { doc }, viewport }: EditorView): DecorationSet {
  const marks = [];
  for (let position = viewport.from; position <= viewport.to; ) {
    const { words, to: end } = statementAt(doc, position);
    for (const { from, to, role } of words) marks.push(Decoration.mark({ class: `word-${role}` }).range(from, to));
    position = end + 1;
  }
  return Decoration.set(marks, true);
}

export const highlighting = ViewPlugin.define(
  (view) => ({
    decorations: decorate(view),
    update(update: ViewUpdate) {
      if (update.docChanged || update.viewportChanged) this.decorations = decorate(update.view);
    },
  }),
  { decorations: ({ decorations }) => decorations },
);
