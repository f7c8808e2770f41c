// What an editor can learn from a text, however many mistakes it has: its names, and what its numbers became.

import type { Unit } from "../units/kit/define.ts";
import { unitsByName } from "../units/registry.ts";
import { pastLimit } from "../vm/program/limits.ts";
import { type AssembleOptions, type Assembly, buildProgram } from "./assemble.ts";
import { UnitFinder } from "./definitions/unit-finder.ts";
import type { Span } from "./diagnostics.ts";
import { Report, textOf } from "./diagnostics.ts";
import { expand } from "./expand/expand.ts";
import type { Macro } from "./expand/macros.ts";
import type { ScopedDirective } from "./expand/scope.ts";
import { Scope, type UnitLine } from "./expand/scope.ts";
import { type ArgumentEntry, argumentsOf } from "./print/reference.ts";
import { type Directive, soleWord } from "./syntax/tree.ts";
import { Calculator } from "./values/calculator.ts";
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
  /** The built-in units and those that the text can use besides, with their comments as their descriptions. */
  readonly units: ReadonlyMap<string, Unit>;
  readonly constants: readonly string[];
  readonly labels: readonly { readonly name: string; readonly instrument: string; readonly ports: readonly string[] }[];
  /** The names that a directive such as `.pattern` has declared. */
  declared(directive: string): string[];
  /** The values that are written in the text and in the files that it includes. */
  readonly values: readonly StoredValue[];
  /** Absent if the text has a mistake. */
  readonly built?: Omit<Assembly, "warnings">;
}

export function commentAbove({ file, offset }: Span): string {
  const lines = file.text.slice(0, offset).split("\n").slice(0, -1);
  const comment = lines.slice(lines.findLastIndex((line) => !line.startsWith(";")) + 1);
  return comment.map((line) => line.slice(1).trim()).join(" ");
}

/** A parameter that is passed straight to a unit, or on to another macro, takes what that argument takes. */
function describeParameter(macro: Macro, name: string, finder: UnitFinder, depth = 0): ArgumentEntry {
  const initial = macro.parameters.get(name);
  const own = { name, fallback: initial ? textOf(initial.span) : "", isFlag: false };
  for (const line of pastLimit("nesting", depth) ? [] : macro.body) {
    if (line.kind !== "use") continue;
    const key = line.arguments.find(({ value }) => soleWord(value)?.text === name)?.name?.text;
    if (!key) continue;
    const head = line.head.words[0].text;
    const [inner, unit] = [macro.visible.find(head), finder.find(head, macro.scope)];
    const entry = inner
      ? describeParameter(inner, key, finder, depth + 1)
      : unit && argumentsOf(unit).find((known) => known.name === key);
    if (entry) return { ...entry, ...own };
  }
  return { ...own, kind: "setting", takes: "", doc: "", choices: [] };
}

function describeMacro(macro: Macro, finder: UnitFinder): MacroEntry {
  return {
    name: macro.name,
    get doc() {
      return commentAbove(macro.span);
    },
    get parameters() {
      return [...macro.parameters.keys()].map((name) => describeParameter(macro, name, finder));
    },
  };
}

/** The comment above a `.unit` describes it, and the one beside an `.operand` or a `.setting` describes that. */
function describeUnit(lines: ScopedDirective, finder: UnitFinder): Unit {
  const unit = finder.unitOf(lines);
  const comments = new Map<string, string>();
  for (const line of lines.body ?? []) {
    if (line.kind !== "directive") continue;
    const { file, offset } = line.name.span;
    comments.set(subjectOf(line).toLowerCase(), /^[^;\r\n]*;(.*)/.exec(file.text.slice(offset))?.[1].trim() ?? "");
  }
  const described = <Part>(parts: Readonly<Record<string, Part>>): Record<string, Part> =>
    Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, { ...part, doc: comments.get(name) ?? "" }]));
  return {
    ...unit,
    doc: commentAbove(lines.directive.name.span),
    operands: described(unit.operands),
    settings: described(unit.settings),
  };
}

function portsOf(named: UnitLine | Scope, finder: UnitFinder): readonly string[] {
  if (!(named instanceof Scope)) return finder.find(named.head.words[0].text, named.scope)?.portNames ?? [];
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
  const built = buildProgram(expansion, report, (value) => values.push(value));
  const { instruments, sections, directives, macros, globals } = expansion;
  const declarations = [...instruments, ...sections, ...directives].map(({ directive }) => directive);
  const finder = new UnitFinder({ report, calculator: new Calculator(), controls: new Map() });
  const defined = globals
    .definedNames("unit")
    .map((name) => describeUnit(globals.definition("unit", name) as ScopedDirective, finder));
  return {
    units: new Map([...unitsByName, ...defined.map((unit) => [unit.name, unit] as const)]),
    macros: new Map(macros.names.map((name) => [name, describeMacro(macros.find(name) as Macro, finder)])),
    constants: [...globals.bindings.keys()],
    labels: instruments.flatMap(({ directive, inner }) =>
      [...inner.labels].map(([name, named]) => ({
        name,
        instrument: subjectOf(directive),
        ports: portsOf(named, finder),
      })),
    ),
    declared: (wanted) => declarations.filter(({ name }) => name.text === wanted).map(subjectOf),
    values,
    built,
  };
}
