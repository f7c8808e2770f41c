// What an editor can learn from a text, however many mistakes it has: its names, and what its numbers became.
import { unitsByName } from "../units/registry.ts";
import { pastLimit } from "../vm/program/limits.ts";
import { type AssembleOptions, buildProgram } from "./assemble.ts";
import { Report, textOf } from "./diagnostics.ts";
import { expand } from "./expand/expand.ts";
import type { Macro } from "./expand/macros.ts";
import { Scope, type UnitLine } from "./expand/scope.ts";
import { type ArgumentEntry, argumentsOf } from "./print/reference.ts";
import { type Directive, soleWord } from "./syntax/tree.ts";
import type { StoredValue } from "./values/stored-values.ts";

export interface MacroEntry {
  readonly name: string;
  /** The comment above it. */
  readonly doc: string;
  readonly parameters: readonly ArgumentEntry[];
}

export interface Survey {
  /** By their names in lower case. */
  readonly macros: ReadonlyMap<string, MacroEntry>;
  readonly constants: readonly string[];
  readonly labels: readonly { readonly name: string; readonly instrument: string; readonly ports: readonly string[] }[];
  /** The names that a directive such as `.pattern` has declared. */
  declared(directive: string): string[];
  /** The values written in this text, without those of the files that it includes. */
  readonly values: readonly StoredValue[];
}

function commentAbove({ span: { file, offset } }: Macro): string {
  const lines = file.text.slice(0, offset).split("\n").slice(0, -1);
  const comment = lines.slice(lines.findLastIndex((line) => !line.startsWith(";")) + 1);
  return comment.map((line) => line.slice(1).trim()).join(" ");
}

/** A parameter that is passed straight to a unit, or on to another macro, takes what that argument takes. */
function describeParameter(macro: Macro, name: string, depth = 0): ArgumentEntry {
  const initial = macro.parameters.get(name);
  const own = { name, fallback: initial ? textOf(initial.span) : "", isFlag: false };
  for (const line of pastLimit("nesting", depth) ? [] : macro.body) {
    if (line.kind !== "use") continue;
    const key = line.arguments.find(({ value }) => soleWord(value)?.text === name)?.name?.text;
    if (!key) continue;
    const head = line.head.words[0].text;
    const [inner, unit] = [macro.visible.find(head), unitsByName.get(head.toLowerCase())];
    const entry = inner
      ? describeParameter(inner, key, depth + 1)
      : unit && argumentsOf(unit).find((known) => known.name === key);
    if (entry) return { ...entry, ...own };
  }
  return { ...own, kind: "setting", takes: "", doc: "", choices: [] };
}

function describeMacro(macro: Macro): MacroEntry {
  return {
    name: macro.name,
    get doc() {
      return commentAbove(macro);
    },
    get parameters() {
      return [...macro.parameters.keys()].map((name) => describeParameter(macro, name));
    },
  };
}

function portsOf(named: UnitLine | Scope): readonly string[] {
  if (!(named instanceof Scope)) return unitsByName.get(named.head.words[0].text.toLowerCase())?.portNames ?? [];
  return [...named.bindings].filter(([, { uses }]) => uses.length === 1).map(([name]) => name);
}

function subjectOf({ arguments: [first] }: Directive): string {
  return (first && soleWord(first.value)?.text) ?? "";
}

export function survey(text: string, { path = "<text>", readInclude }: AssembleOptions = {}): Survey {
  const file = { path, text };
  const report = new Report();
  const expansion = expand(file, report, readInclude);
  const values: StoredValue[] = [];
  buildProgram(expansion, report, (value) => {
    if (value.span.file === file) values.push(value);
  });
  const { instruments, directives, macros, globals } = expansion;
  const declarations = [...instruments, ...directives].map(({ directive }) => directive);
  return {
    macros: new Map(macros.names.map((name) => [name, describeMacro(macros.find(name) as Macro)])),
    constants: [...globals.bindings.keys()],
    labels: instruments.flatMap(({ directive, inner }) =>
      [...inner.labels].map(([name, named]) => ({ name, instrument: subjectOf(directive), ports: portsOf(named) })),
    ),
    declared: (wanted) => declarations.filter(({ name }) => name.text === wanted).map(subjectOf),
    values,
  };
}
