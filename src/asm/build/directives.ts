// Reading the arguments of directives.

import { suggest } from "../../vm/suggest.ts";
import { Mistake, type Report, textOf } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import { type Expression, soleWord, spanOfLine, switchedOn, type UseLine } from "../syntax/tree.ts";
import type { Calculator } from "../values/calculator.ts";

export interface DirectiveArguments {
  /** The bare value that comes first. */
  readonly subject: Expression;
  readonly options: ReadonlyMap<string, Expression>;
}

/** `usage` shows the directive's form. An option's bare name sets it to 1. */
export function readDirective(
  { directive, scope }: ScopedDirective,
  usage: string,
  known: readonly string[] = [],
): DirectiveArguments {
  const written = textOf(directive.name.span);
  const [first, ...rest] = directive.arguments;
  const hint = `write \`${written} ${usage}\``;
  if (!first || first.name) {
    throw new Mistake(scope.at(directive.name.span), `\`${written}\` lacks its value`, hint);
  }
  const options = new Map<string, Expression>();
  for (const { name, value } of rest) {
    const word = name ?? soleWord(value);
    const key = word?.text.toLowerCase() ?? "";
    const origin = scope.at((word ?? value).span);
    if (!word || !known.includes(key)) {
      throw new Mistake(origin, `\`${written}\` does not take this`, (word && suggest(key, known)) ?? hint);
    }
    if (options.has(key)) throw new Mistake(origin, `\`${key}\` is given twice`);
    options.set(key, name ? value : switchedOn(word));
  }
  return { subject: first.value, options };
}

/** The number of the instrument or control that an expression names. */
export function findNamed(
  kind: string,
  numbers: ReadonlyMap<string, number>,
  expression: Expression,
  scope: Scope,
  calculator: Calculator,
): number {
  const name = calculator.name(expression, scope);
  const number = numbers.get(name);
  if (number !== undefined) return number;
  const hint = suggest(name, numbers.keys(), "there are") ?? `declare it with \`.${kind} ${name}\``;
  throw new Mistake(scope.at(expression.span), `there is no ${kind} called \`${name}\``, hint);
}

/** Reads the name that a directive declares, and gives it the next number in `taken`. */
export function declareName(
  kind: string,
  taken: Map<string, number>,
  subject: Expression,
  scope: Scope,
  calculator: Calculator,
): string {
  const name = calculator.name(subject, scope);
  if (taken.has(name)) throw new Mistake(scope.at(subject.span), `there is already a ${kind} called \`${name}\``);
  taken.set(name, taken.size);
  return name;
}

export function numbersByName(named: readonly { name: string }[]): Map<string, number> {
  return new Map(named.map(({ name }, index) => [name, index]));
}

/** The lines of a block that holds only lines of one form, which `usage` shows. */
export function linesOfBlock({ body = [], scope }: ScopedDirective, usage: string, report: Report): UseLine[] {
  return body.flatMap((line) => {
    if (line.kind === "use" && !line.label) return [line];
    if (line.kind !== "broken") {
      report.error(scope.at(spanOfLine(line)), "this does not belong in this block", `its lines are like \`${usage}\``);
    }
    return [];
  });
}
