// Lights up the words that are being played.
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Span } from "../../asm/diagnostics.ts";
import { endOfSpan } from "../../language/edits/changes.ts";

export interface Sounding {
  readonly cells: readonly Span[];
  /** Patterns and sections. */
  readonly parts: readonly Span[];
}

export const SILENT: Sounding = { cells: [], parts: [] };
export const setSounding = StateEffect.define<Sounding>();

const CELL = Decoration.mark({ class: "sounding-cell" });
const PART = Decoration.mark({ class: "sounding-part" });

export const soundingMarks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(old, { effects, changes }) {
    const now = effects.find((effect) => effect.is(setSounding))?.value as Sounding | undefined;
    if (!now) return old.map(changes);
    const marked = (spans: readonly Span[], mark: Decoration) =>
      spans.map((span) => mark.range(span.offset, endOfSpan(span)));
    return Decoration.set([...marked(now.cells, CELL), ...marked(now.parts, PART)], true);
  },
  provide: (field) => EditorView.outerDecorations.from(field),
});
