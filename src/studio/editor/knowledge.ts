// What the assembler and the records can tell the editor about its text.
import { type EditorState, Facet } from "@codemirror/state";
import { type ArgumentEntry, argumentsOf, stackEffects } from "../../asm/print/reference.ts";
import { type Survey, survey } from "../../asm/survey.ts";
import { element, prose } from "../dom.ts";
import { assembleOptions, type Project } from "../project.ts";

export const projectSource = Facet.define<() => Project, () => Project>({ combine: ([source]) => source });

let last: { doc: unknown; files: unknown; found: Survey } | undefined;

/** The survey is made only on demand, so typing does not wait for it. */
export function surveyOf(state: EditorState): Survey {
  const project = { ...state.facet(projectSource)(), text: state.doc.toString() };
  if (last?.doc !== state.doc || last.files !== project.files) {
    last = { doc: state.doc, files: project.files, found: survey(project.text, assembleOptions(project)) };
  }
  return last.found;
}

export interface Signature {
  readonly name: string;
  readonly doc: string;
  readonly parameters: readonly ArgumentEntry[];
}

/** A macro hides a unit of the same name. */
export function signatureOf(state: EditorState, name: string): Signature | undefined {
  const unit = surveyOf(state).units.get(name.toLowerCase());
  const macro = surveyOf(state).macros.get(name.toLowerCase());
  return (
    macro ?? (unit && { name: unit.name, doc: `${unit.doc} ${stackEffects(unit)}`, parameters: argumentsOf(unit) })
  );
}

export function card(title: string, ...paragraphs: string[]): HTMLElement {
  const texts = paragraphs.filter(Boolean).map((text) => element("p", {}, ...prose(text)));
  return element("div", { className: "card" }, element("strong", {}, title), ...texts);
}

export function signatureCard({ name, doc, parameters }: Signature): HTMLElement {
  return card(name, doc, parameters.map((entry) => `\`${entry.name}\``).join(" "));
}

export function argumentCard({ name, doc, takes, fallback }: ArgumentEntry): HTMLElement {
  return card(name, doc, `${takes && `Takes ${takes}. `}${fallback && `Default \`${fallback}\`.`}`);
}
