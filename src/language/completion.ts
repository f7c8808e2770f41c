// Offers directives, units, macros, arguments, choices, labels and ports, by what may stand at the cursor.
import { DIRECTIVES } from "../asm/assemble.ts";
import { CONTROL_OPTIONS } from "../asm/build/control-options.ts";
import { standardLibrary } from "../asm/expand/library.generated.ts";
import { OPERATION_NAMES, recordOf } from "../vm/definitions/operations.ts";
import { NAME_PATTERN } from "../vm/program/names.ts";
import { argumentHelp, type Help, signatureHelp } from "./help.ts";
import { blockAt } from "./names.ts";
import type { EditedSource, Signature } from "./source.ts";
import { type ScannedWord, statementAt, wordAt } from "./words.ts";

export interface Suggestion {
  readonly label: string;
  /** What it is, or an argument's default. */
  readonly detail: string;
  /** What is written, if that is more than the label. */
  readonly text?: string;
  readonly isPreferred?: boolean;
  readonly help?: () => Help;
}

export interface Suggestions {
  /** Where the word that they replace starts. */
  readonly from: number;
  readonly options: readonly Suggestion[];
}

export const WHOLE_NAME = new RegExp(`^${NAME_PATTERN.source}$`);

function named(labels: Iterable<string>, detail: string): Suggestion[] {
  return Array.from(new Set(labels), (label) => ({ label, detail }));
}

function namesOf(things: Iterable<{ name: string }>): string[] {
  return Array.from(things, ({ name }) => name);
}

function declared({ survey }: EditedSource, kind: string): Suggestion[] {
  return named(survey.declared(kind), kind);
}

function labels({ survey }: EditedSource): Suggestion[] {
  return survey.labels.map(({ name, instrument }) => ({ label: name, detail: `label in ${instrument}` }));
}

function heads(source: EditedSource): Suggestion[] {
  const { units, macros } = source.survey;
  return [...named(namesOf(units.values()), "unit"), ...named(namesOf(macros.values()), "macro")].map((option) => ({
    ...option,
    help: () => signatureHelp(source.signatureOf(option.label) as Signature),
  }));
}

function afterDot({ survey }: EditedSource, owner: string): Suggestion[] {
  const ports = survey.labels.filter(({ name }) => name === owner).flatMap((label) => label.ports);
  const inner = survey.labels.filter(({ instrument }) => instrument === owner);
  return [...named(ports, "port"), ...named(namesOf(inner), "label")];
}

function inDirective(source: EditedSource, directive: string, isSubject: boolean): Suggestion[] {
  if (directive === "track") return declared(source, isSubject ? "instrument" : "pattern");
  if (directive === "form") return declared(source, "control");
  if (directive === "song") return declared(source, "section");
  return directive === "control" && !isSubject ? named(Object.keys(CONTROL_OPTIONS), "option") : [];
}

function inFormula(source: EditedSource, position: number): Suggestion[] {
  const { names, file, survey } = source;
  const own = blockAt(names, file.path, position)?.parts ?? [];
  const functions = names.definitions.filter(({ kind }) => kind === "function");
  const builtIn = OPERATION_NAMES.flatMap((label) => {
    const { form, doc } = recordOf(label);
    const option = { label, detail: "built in", help: () => ({ title: label, paragraphs: [doc] }) };
    return form === "call" || form === "name" ? [option] : [];
  });
  return [
    ...own.map(({ name, kind }) => ({ label: name, detail: kind, isPreferred: true })),
    ...named(namesOf(functions), "function"),
    ...named(survey.constants, "constant"),
    ...builtIn,
  ];
}

function inUse(source: EditedSource, head: ScannedWord, before: readonly ScannedWord[]): Suggestion[] {
  if (head.text.toLowerCase() === "goto") return declared(source, "section");
  const { parameters = [] } = source.signatureOf(head.text) ?? {};
  const { constants, units } = source.survey;
  const settings = Object.values(units.get(head.text.toLowerCase())?.settings ?? {});
  const subjects = [
    ...(settings.some(({ kind }) => kind === "target") ? labels(source) : []),
    ...(settings.some(({ kind }) => kind === "control") ? declared(source, "control") : []),
  ];
  if (before.at(-1)?.text === "=") {
    const { choices = [] } = parameters.find(({ name }) => name === before.at(-2)?.text) ?? {};
    return [
      ...named(choices, "choice").map((option) => ({ ...option, isPreferred: true })),
      ...named(constants, "constant"),
      ...subjects,
    ];
  }
  const open = parameters.filter(({ name, kind }) => kind !== "port" && !before.some(({ text }) => text === name));
  const options = open.map((entry) => ({
    label: entry.name,
    text: entry.isFlag ? entry.name : `${entry.name}=`,
    detail: entry.fallback,
    help: () => argumentHelp(entry),
  }));
  return [...options, ...subjects];
}

function optionsAfter(
  source: EditedSource,
  before: readonly ScannedWord[],
  head: ScannedWord | undefined,
  from: number,
): Suggestion[] {
  const previous = before.at(-1);
  if (previous?.text === "." && previous.to === from) {
    return previous.role === "directive" ? named(DIRECTIVES, "directive") : afterDot(source, before.at(-2)?.text ?? "");
  }
  if (!head || head.from >= from) return [...heads(source), ...labels(source)];
  if (head.role === "directive") return inDirective(source, head.text.toLowerCase(), previous === head);
  return inUse(source, head, before);
}

/** Unless they are asked for, there are suggestions only within a name and after `.` or `=`. */
export function suggestionsAt(source: EditedSource, position: number, isAskedFor: boolean): Suggestions | undefined {
  const statement = statementAt(source.lines, position);
  const word = wordAt(statement, position);
  const typed = word && word.from < position ? word : undefined;
  if (typed?.role === "text" && statement.head?.text === "include") {
    return { from: typed.from + 1, options: named(standardLibrary.keys(), "library") };
  }
  const isName = typed && WHOLE_NAME.test(typed.text);
  if (typed && !isName && typed.text !== ".") return undefined;
  const from = isName ? typed.from : position;
  if (!isName && !isAskedFor && !/[.=]/.test(source.file.text.charAt(position - 1))) return undefined;
  if (statement.isFormula) return { from, options: inFormula(source, from) };
  const before = statement.words.filter(({ to, role }) => to <= from && role !== "comment");
  return { from, options: optionsAfter(source, before, statement.head, from) };
}
