// Reading the arguments of directives.

import { suggest } from "../vm/suggest.ts";
import { Mistake } from "./diagnostics.ts";
import type { ScopedDirective } from "./expand.ts";
import { type Expression, soleWord } from "./syntax.ts";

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
  const [first, ...rest] = directive.arguments;
  const hint = `write \`.${directive.name.text} ${usage}\``;
  if (!first || first.name) {
    throw new Mistake(scope.at(directive.name.span), `\`.${directive.name.text}\` lacks its value`, hint);
  }
  const options = new Map<string, Expression>();
  for (const { name, value } of rest) {
    const word = name ?? soleWord(value);
    const key = word?.text.toLowerCase() ?? "";
    const origin = scope.at((word ?? value).span);
    if (!word || !known.includes(key)) {
      throw new Mistake(
        origin,
        `\`.${directive.name.text}\` does not take this`,
        (word && suggest(key, known)) ?? hint,
      );
    }
    if (options.has(key)) throw new Mistake(origin, `\`${key}\` is given twice`);
    options.set(key, name ? value : { kind: "numeral", text: "1", span: word.span });
  }
  return { subject: first.value, options };
}
