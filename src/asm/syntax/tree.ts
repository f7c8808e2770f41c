// The tree that the parser makes of one line.

import type { FormulaOperation } from "../../vm/definitions/operations.ts";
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

/** A cell of a pattern, a pattern in a track, a section in the song, a bar line, or a group of these. */
export interface Item {
  readonly span: Span;
  readonly content: Word | readonly Item[];
  /** The group is in square brackets. */
  readonly isChord?: boolean;
  readonly modifiers: readonly Operation[];
}

export type Line =
  | { readonly kind: "label"; readonly label: Word }
  | UseLine
  | Directive
  | FormulaLine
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
  /** For `.pattern`, `.track` and `.song`. */
  readonly items: readonly Item[];
  /** For `.unit` and `.function`. */
  readonly heading?: DefinitionHeading;
}

export interface DefinitionHeading {
  readonly name: Word;
  readonly inputs: readonly Word[];
  readonly outputs: readonly Word[];
}

/** A formula as it is written, before its names are resolved. */
export type WrittenFormula =
  | WrittenName
  | { readonly kind: "numeral"; readonly span: Span; readonly text: string; readonly isNegative?: boolean }
  | { readonly kind: "call"; readonly span: Span; readonly name: Word; readonly operands: readonly WrittenFormula[] }
  | {
      readonly kind: "operation";
      readonly span: Span;
      readonly operation: FormulaOperation;
      readonly operands: readonly WrittenFormula[];
    };

export interface WrittenName {
  readonly kind: "name";
  readonly span: Span;
  readonly name: Word;
  readonly index?: WrittenFormula;
}

/** A line of the body of a `.unit` or a `.function`. */
export interface FormulaLine {
  readonly kind: "formula";
  readonly span: Span;
  readonly content:
    | { readonly kind: "set"; readonly target: WrittenName; readonly value: WrittenFormula }
    | { readonly kind: "if"; readonly test: WrittenFormula }
    | { readonly kind: "else"; readonly test?: WrittenFormula }
    | { readonly kind: "for"; readonly counter: Word; readonly from: WrittenFormula; readonly below: WrittenFormula }
    | { readonly kind: "end" };
}

/** Where a line starts. */
export function spanOfLine(line: Exclude<Line, { kind: "broken" }>): Span {
  if (line.kind === "formula") return line.span;
  if (line.kind === "directive") return line.name.span;
  return (line.kind === "label" ? line.label : (line.label ?? line.head)).span;
}

export function isBarLine({ content }: Item): boolean {
  return "text" in content && content.text === "|";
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
