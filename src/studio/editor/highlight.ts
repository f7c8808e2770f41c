// Colours the words that are in view.
import { Decoration, type DecorationSet, type EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import { standardLibrary } from "../../asm/expand/library.generated.ts";
import { statementAt } from "../../language/words.ts";
import { NAME_PATTERN } from "../../vm/program/names.ts";

const HEADING = new RegExp(`^[ \\t]*\\.(unit|macro)[ \\t]+(${NAME_PATTERN.source})`, "gim");

/** For each name that a text defines, whether it is a `unit` or a `macro`. */
function kindsIn(text: string): [string, string][] {
  return [...text.matchAll(HEADING)].map(([, kind, name]) => [name.toLowerCase(), kind.toLowerCase()]);
}

const LIBRARY_KINDS = [...standardLibrary.values()].flatMap(kindsIn);

function decorate({ state: { doc }, viewport }: EditorView): DecorationSet {
  const kinds = new Map([...LIBRARY_KINDS, ...kindsIn(doc.toString())]);
  const marks = [];
  for (let position = viewport.from; position <= viewport.to; ) {
    const { words, head, to: end } = statementAt(doc, position);
    const isUse = head?.role === "unit" || head?.role === "macro";
    const kind = isUse ? kinds.get(head.text.toLowerCase()) : undefined;
    for (const { from, to, role } of words) {
      marks.push(Decoration.mark({ class: `word-${kind && role === head?.role ? kind : role}` }).range(from, to));
    }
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
