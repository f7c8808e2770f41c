// Defines macros, finds them by name, and binds the arguments of each use.
import { suggest } from "../../vm/suggest.ts";
import { Mistake, type Origin, type Span } from "../diagnostics.ts";
import {
  type Argument,
  type Directive,
  type Expression,
  type Line,
  type Path,
  soleWord,
  switchedOn,
} from "../syntax/tree.ts";
import { Scope } from "./scope.ts";

export interface Macro {
  readonly name: string;
  /** Where its name is written in its definition. */
  readonly span: Span;
  /** Each parameter's default, if it has one. */
  readonly parameters: ReadonlyMap<string, Expression | undefined>;
  readonly body: readonly Line[];
  /** The length of its definition, in characters. */
  readonly length: number;
  readonly scope: Scope;
  /** Its body sees only earlier macros. So no macro is recursive, and one may take the name of a unit that it uses. */
  readonly visible: MacroLookup;
}

interface MacroLookup {
  find(name: string): Macro | undefined;
  readonly names: string[];
}

/** The names of macros ignore case, as those of units do. */
export class MacroTable implements MacroLookup {
  private readonly macros = new Map<string, { macro: Macro; serial: number }>();

  constructor(private readonly outer?: MacroLookup) {}

  get names(): string[] {
    return [...this.macros.keys(), ...(this.outer?.names ?? [])];
  }

  find(name: string, before = this.macros.size): Macro | undefined {
    const entry = this.macros.get(name.toLowerCase());
    return entry && entry.serial < before ? entry.macro : this.outer?.find(name);
  }

  add(macro: Macro, origin: Origin): void {
    const key = macro.name.toLowerCase();
    if (this.macros.has(key)) throw new Mistake(origin, `there is already a macro called \`${macro.name}\``);
    this.macros.set(key, { macro, serial: this.macros.size });
  }

  soFar(): MacroLookup {
    const count = this.macros.size;
    return { find: (name) => this.find(name, count), names: [] };
  }
}

/** `body` includes the `.end` line. */
export function defineMacro(directive: Directive, body: readonly Line[], scope: Scope, macros: MacroTable): Macro {
  const [first, ...rest] = directive.arguments;
  const name = first && !first.name && soleWord(first.value);
  const usage = "write `.macro NAME PARAMETER OTHER=DEFAULT`";
  if (!name) throw new Mistake(scope.at(directive.name.span), "a macro needs a name", usage);
  const parameters = new Map<string, Expression | undefined>();
  for (const argument of rest) {
    const word = argument.name ?? soleWord(argument.value);
    if (!word) throw new Mistake(scope.at(argument.value.span), "this is not the name of a parameter", usage);
    if (parameters.has(word.text)) throw new Mistake(scope.at(word.span), `\`${word.text}\` is already a parameter`);
    parameters.set(word.text, argument.name && argument.value);
  }
  const { span } = name;
  const last = body.at(-1);
  const length = (last?.kind === "directive" ? last.name.span.offset : span.file.text.length) - span.offset;
  return { name: name.text, span, parameters, body: body.slice(0, -1), length, scope, visible: macros.soFar() };
}

/** The scope of one use of a macro. A parameter's bare name sets it to 1, like a unit's flag. */
export function bindArguments(macro: Macro, head: Path, given: readonly Argument[], caller: Scope): Scope {
  if (!soleWord(head)) {
    const hint = `write \`${macro.name}\``;
    throw new Mistake(caller.at(head.span), `\`${macro.name}\` is a macro, and has no other form`, hint);
  }
  const scope = new Scope(macro.scope, [head.span, ...caller.calls]);
  const names = [...macro.parameters.keys()];
  for (const { name, value } of given) {
    const word = name ?? soleWord(value);
    if (!word) {
      throw new Mistake(caller.at(value.span), "this value has no name", `write \`${names[0] ?? "NAME"}=VALUE\``);
    }
    const parameter = names.find((candidate) => candidate.toLowerCase() === word.text.toLowerCase());
    if (!parameter) {
      const hint = suggest(word.text, names, "its parameters are");
      throw new Mistake(caller.at(word.span), `\`${macro.name}\` has no parameter \`${word.text}\``, hint);
    }
    if (scope.bindings.has(parameter)) throw new Mistake(caller.at(word.span), `\`${parameter}\` is given twice`);
    const expression = name ? value : switchedOn(word);
    scope.bindings.set(parameter, { expression, scope: caller, isParameter: true, uses: [] });
  }
  for (const [name, expression] of macro.parameters) {
    if (scope.bindings.has(name)) continue;
    if (!expression) {
      throw new Mistake(caller.at(head.span), `\`${macro.name}\` needs \`${name}\``, `add \`${name}=VALUE\``);
    }
    scope.bindings.set(name, { expression, scope, isParameter: true, uses: [] });
  }
  return scope;
}
