// The tree that the parser makes of one line.
import type { Span } from "../diagnostics.ts";

export interface Word {
  readonly text: string;
  readonly span: Span;
}

/** `name`, `name.port` or `name[voice].label.port`. */
export interface Path {
  readonly kind: "path";
  readonly span: Span;
  readonly words: readonly Word[];
  readonly index?: Expression;
}

export type Expression =
  | Path
  | { readonly kind: "numeral"; readonly span: Span; readonly text: string }
  | { readonly kind: "text"; readonly span: Span; readonly text: string }
  | { readonly kind: "negation"; readonly span: Span; readonly operand: Expression }
  | { readonly kind: "chain"; readonly span: Span; readonly first: Expression; readonly rest: readonly Operation[] }
  | { readonly kind: "point"; readonly span: Span; readonly at: Expression; readonly value: Expression }
  | { readonly kind: "list"; readonly span: Span; readonly items: readonly Expression[] };

export interface Operation {
  readonly operator: "+" | "-" | "*" | "/" | "@";
  readonly operand: Expression;
}

export interface Argument {
  readonly name?: Word;
  readonly value: Expression;
}

/** A cell of a pattern, a pattern in a track, or a group of either. */
export interface Item {
  readonly span: Span;
  readonly content: Word | readonly Item[];
  readonly modifiers: readonly Operation[];
}

export type Line =
  | { readonly kind: "label"; readonly label: Word }
  | UseLine
  | Directive
  /** It did not parse, and that has been reported. */
  | { readonly kind: "broken" };

/** A unit or a macro. */
export interface UseLine {
  readonly kind: "use";
  readonly label?: Word;
  readonly head: Path;
  readonly arguments: readonly Argument[];
}

export interface Directive {
  readonly kind: "directive";
  /** In lower case, without the dot. */
  readonly name: Word;
  readonly arguments: readonly Argument[];
  /** For `.pattern` and `.track`. */
  readonly items: readonly Item[];
}

export function pathOf(word: Word): Path {
  return { kind: "path", span: word.span, words: [word] };
}

/** What the bare name of a flag, an option or a parameter stands for. */
export function switchedOn({ span }: Word): Expression {
  return { kind: "numeral", text: "1", span };
}

/** The word that an expression is, if it is just one. */
export function soleWord(expression: Expression): Word | undefined {
  return expression.kind === "path" && expression.words.length === 1 && !expression.index
    ? expression.words[0]
    : undefined;
}
