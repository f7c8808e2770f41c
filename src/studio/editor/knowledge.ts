// The editor's way to the language service, and the cards that show its answers.
import { type EditorState, Facet } from "@codemirror/state";
import type { Help } from "../../language/help.ts";
import type { EditedSource } from "../../language/source.ts";
import { element, prose } from "../dom.ts";
import { type Project, sourceOf } from "../project.ts";

export const projectSource = Facet.define<() => Project, () => Project>({ combine: ([source]) => source });

let last: { doc: unknown; files: unknown; source: EditedSource } | undefined;

/** It is kept until the text or its includes change, and so is all that has been asked of it. */
export function sourceIn(state: EditorState): EditedSource {
  const project = state.facet(projectSource)();
  if (last?.doc !== state.doc || last.files !== project.files) {
    last = { doc: state.doc, files: project.files, source: sourceOf({ ...project, text: state.doc.toString() }) };
  }
  return last.source;
}

export function card({ title, paragraphs }: Help): HTMLElement {
  const texts = paragraphs.map((text) => element("p", {}, ...prose(text)));
  return element("div", { className: "card" }, element("strong", {}, title), ...texts);
}
