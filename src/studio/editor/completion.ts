// Offers directives, units, macros, arguments, choices, labels and ports, by what may stand at the cursor.
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import type { EditorState } from "@codemirror/state";
import { DIRECTIVES } from "../../asm/assemble.ts";
import { CONTROL_OPTIONS } from "../../asm/build/control-options.ts";
import { standardLibrary } from "../../asm/expand/library.generated.ts";
import { units } from "../../units/registry.ts";
import { NAME_PATTERN } from "../../vm/program/names.ts";
import { argumentCard, type Signature, signatureCard, signatureOf, surveyOf } from "./knowledge.ts";
import { type ScannedWord, statementAt, wordAt } from "./syntax.ts";

const WHOLE_NAME = new RegExp(`^${NAME_PATTERN.source}$`);

function named(labels: Iterable<string>, detail: string): Completion[] {
  return Array.from(new Set(labels), (label) => ({ label, detail }));
}

function namesOf(things: readonly { name: string }[]): string[] {
  return things.map(({ name }) => name);
}

function labels(state: EditorState): Completion[] {
  return surveyOf(state).labels.map(({ name, instrument }) => ({ label: name, detail: `label in ${instrument}` }));
}

function heads(state: EditorState): Completion[] {
  const macros = [...surveyOf(state).macros.values()];
  const options = [...named(namesOf(units), "unit"), ...named(namesOf(macros), "macro")];
  const cardOf = ({ label }: Completion): HTMLElement => signatureCard(signatureOf(state, label) as Signature);
  return options.map((option) => ({ ...option, info: cardOf }));
}

function afterDot(state: EditorState, owner: string): Completion[] {
  const known = surveyOf(state).labels;
  const ports = known.filter(({ name }) => name === owner).flatMap((label) => label.ports);
  const inner = known.filter(({ instrument }) => instrument === owner);
  return [...named(ports, "port"), ...named(namesOf(inner), "label")];
}

function inDirective(state: EditorState, directive: string, isSubject: boolean): Completion[] {
  const declared = (kind: string): Completion[] => named(surveyOf(state).declared(kind), kind);
  if (directive === "track") return declared(isSubject ? "instrument" : "pattern");
  if (directive === "form") return declared("control");
  return directive === "control" && !isSubject ? named(Object.keys(CONTROL_OPTIONS), "option") : [];
}

function inUse(state: EditorState, head: ScannedWord, before: readonly ScannedWord[]): Completion[] {
  const { parameters = [] } = signatureOf(state, head.text) ?? {};
  const { constants, declared } = surveyOf(state);
  const settings = Object.values(units.find(({ name }) => name === head.text)?.settings ?? {});
  const subjects = [
    ...(settings.some(({ kind }) => kind === "target") ? labels(state) : []),
    ...(settings.some(({ kind }) => kind === "control") ? named(declared("control"), "control") : []),
  ];
  if (before.at(-1)?.text === "=") {
    const { choices = [] } = parameters.find(({ name }) => name === before.at(-2)?.text) ?? {};
    return [
      ...named(choices, "choice").map((option) => ({ ...option, boost: 1 })),
      ...named(constants, "constant"),
      ...subjects,
    ];
  }
  const open = parameters.filter(({ name, kind }) => kind !== "port" && !before.some(({ text }) => text === name));
  const options = open.map((entry) => ({
    label: entry.name,
    apply: entry.isFlag ? entry.name : `${entry.name}=`,
    detail: entry.fallback,
    info: () => argumentCard(entry),
  }));
  return [...options, ...subjects];
}

function optionsAfter(
  state: EditorState,
  before: readonly ScannedWord[],
  head: ScannedWord | undefined,
  from: number,
): Completion[] {
  const previous = before.at(-1);
  if (previous?.text === "." && previous.to === from) {
    return previous.role === "directive" ? named(DIRECTIVES, "directive") : afterDot(state, before.at(-2)?.text ?? "");
  }
  if (!head || head.from >= from) return [...heads(state), ...labels(state)];
  if (head.role === "directive") return inDirective(state, head.text.toLowerCase(), previous === head);
  return inUse(state, head, before);
}

export function complete({ state, pos, explicit }: CompletionContext): CompletionResult | null {
  const statement = statementAt(state.doc, pos);
  const word = wordAt(statement, pos);
  const typed = word && word.from < pos ? word : undefined;
  if (typed?.role === "text" && statement.head?.text === "include") {
    return { from: typed.from + 1, options: named(standardLibrary.keys(), "library") };
  }
  const isName = typed && WHOLE_NAME.test(typed.text);
  if (typed && !isName && typed.text !== ".") return null;
  const from = isName ? typed.from : pos;
  if (!isName && !explicit && !/[.=]/.test(state.sliceDoc(pos - 1, pos))) return null;
  const before = statement.words.filter(({ to, role }) => to <= from && role !== "comment");
  return { from, options: optionsAfter(state, before, statement.head, from), validFor: WHOLE_NAME };
}
