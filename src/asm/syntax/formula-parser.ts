// The lines of a `.unit`'s or a `.function`'s body. They have JavaScript's operators, and so tokens of their own.

import { findOperation, recordOf } from "../../vm/definitions/operations.ts";
import { NAME_PATTERN } from "../../vm/program/names.ts";
import type { Span } from "../diagnostics.ts";
import { checkLimit, joinSpans, Mistake, textOf } from "../diagnostics.ts";
import type { FormulaLine, Word, WrittenFormula, WrittenName } from "./tree.ts";

const BETWEEN_TOKENS = /(?:[\s\u200b]|;.*|\\(?=[ \t\u00a0]*(?:;.*)?[\r\n]))*/y;
export const FORMULA_NUMERAL = /0[xb]\w+|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:e[-+]?\d+)?[a-z]*/;
const SYMBOL = /\.\.|[=!]==?|[<>]=|&&|\|\||(?:\*\*|>>>|<<|>>|[-+*/%&|^])=?|[^\s]/;
const TOKEN = new RegExp(`${FORMULA_NUMERAL.source}|${NAME_PATTERN.source}|${SYMBOL.source}`, "iy");
const NAME = new RegExp(`^${NAME_PATTERN.source}$`);

export const FORMULA_KEYWORDS = ["if", "else", "for", "in", "end"];

export function isName(token: string): boolean {
  return NAME.test(token);
}

export function isNumeral(token: string): boolean {
  return /^\.?\d/.test(token);
}

/** Other ways to write a token. Word processors put in the dashes. */
const SPELLINGS: Record<string, string> = { "===": "==", "!==": "!=", "\u2212": "-", "\u2013": "-" };

const HINTS: Record<string, string> = {
  "=": "to compare, write `==`",
  "{": "a block has no braces; it ends with a line that says `end`",
  ".": "functions need no `Math.`, and state needs no `state.`",
};

/** `place` runs from the start of the line to its end, with any lines that continue it. */
export function tokensOf(place: Span): Word[] {
  const text = textOf(place);
  const words: Word[] = [];
  let { line } = place;
  let lineStart = 1 - place.column;
  for (let at = 0; ; ) {
    BETWEEN_TOKENS.lastIndex = at;
    const [gap] = BETWEEN_TOKENS.exec(text) as RegExpExecArray;
    for (const { index, 0: ending } of gap.matchAll(/\r\n?|\n/g))
      [line, lineStart] = [line + 1, at + index + ending.length];
    at += gap.length;
    TOKEN.lastIndex = at;
    const [image] = TOKEN.exec(text) ?? [""];
    const span = {
      file: place.file,
      offset: place.offset + at,
      length: image.length,
      line,
      column: at - lineStart + 1,
    };
    // The end of the line is an empty word, right after the last token.
    if (!image) return [...words, { text: "", span: words.length ? after(words[words.length - 1].span) : span }];
    words.push({ text: Object.hasOwn(SPELLINGS, image) ? SPELLINGS[image] : image, span });
    at += image.length;
  }
}

function after(span: Span): Span {
  return { ...span, offset: span.offset + span.length, column: span.column + span.length, length: 0 };
}

export function parseFormulaLine(place: Span): FormulaLine {
  return new FormulaParser(tokensOf(place)).line();
}

/** A precedence-climbing parser, which takes its operators from `FORMULA_OPERATIONS`. */
class FormulaParser {
  private position = 0;
  private depth = 0;

  constructor(private readonly words: readonly Word[]) {}

  private get next(): Word {
    return this.words[this.position];
  }

  private since(first: Word): Span {
    return joinSpans(first.span, this.words[this.position - 1].span);
  }

  private fail(wanted: string, hint = Object.hasOwn(HINTS, this.next.text) ? HINTS[this.next.text] : undefined): never {
    const { text, span } = this.next;
    const isSlashComment = text === "/" && /\/\//.test(span.file.text.slice(span.offset - 1, span.offset + 2));
    const message = `expected ${wanted}, but found ${text ? `\`${text}\`` : "the end of the line"}`;
    throw new Mistake({ span, calls: [] }, message, isSlashComment ? "a comment starts with `;`" : hint);
  }

  private accept(text: string): boolean {
    const isThere = this.next.text.toLowerCase() === text;
    if (isThere) this.position++;
    return isThere;
  }

  private expect(text: string, hint?: string): void {
    if (!this.accept(text)) this.fail(`\`${text}\``, hint);
  }

  private name(wanted: string): Word {
    return isName(this.next.text) ? this.words[this.position++] : this.fail(wanted);
  }

  line(): FormulaLine {
    const first = this.next;
    const content = this.content();
    if (this.next.text) this.fail("an operator or the end of the line");
    return { kind: "formula", span: this.since(first), content };
  }

  private content(): FormulaLine["content"] {
    if (this.words.length === 2 && this.accept("end")) return { kind: "end" };
    if (this.accept("if")) return { kind: "if", test: this.term() };
    if (this.accept("else")) return { kind: "else", test: this.accept("if") ? this.term() : undefined };
    if (!this.accept("for")) return this.assignment();
    const usage = "write `for i in 0..4`, which counts 0, 1, 2 and 3";
    const counter = isName(this.next.text) ? this.name("") : this.fail("a counter's name", usage);
    this.expect("in", usage);
    const from = this.term();
    this.expect("..", usage);
    return { kind: "for", counter, from, below: this.term() };
  }

  private assignment(): FormulaLine["content"] {
    const target = this.variable(this.name("a name to set"));
    const { text } = this.next;
    const operation =
      text.endsWith("=") && !/^[<>=!]=$/.test(text) ? findOperation("infix", text.slice(0, -1)) : undefined;
    if (operation) this.position++;
    else this.expect("=", "a line of a body sets a name, as in `level = input * 2`, which needs no `let`");
    const value = this.term();
    if (!operation) return { kind: "set", target, value };
    return {
      kind: "set",
      target,
      value: { kind: "operation", span: value.span, operation, operands: [target, value] },
    };
  }

  private variable(name: Word): WrittenName {
    if (!this.accept("[")) return { kind: "name", span: name.span, name };
    const index = this.term();
    this.expect("]");
    return { kind: "name", span: this.since(name), name, index };
  }

  /** Chains count too, since each link is one more level of the tree. */
  private deeper(): void {
    checkLimit("bodyNesting", ++this.depth, { span: this.next.span, calls: [] });
  }

  private term(): WrittenFormula {
    const [first, depth] = [this.next, this.depth];
    let term = this.binary(0);
    if (this.accept("?")) {
      this.deeper();
      const yes = this.term();
      this.expect(":");
      const operands = [term, yes, this.term()];
      term = { kind: "operation", span: this.since(first), operation: "?:", operands };
    }
    this.depth = depth;
    return term;
  }

  private binary(leastPrecedence: number): WrittenFormula {
    const [first, depth] = [this.next, this.depth];
    let left = this.unary();
    for (;;) {
      const operation = findOperation("infix", this.next.text);
      const precedence = (operation && recordOf(operation).precedence) ?? -1;
      if (!operation || precedence < leastPrecedence) break;
      if (operation === "**" && findOperation("prefix", first.text)) {
        throw new Mistake(
          { span: this.since(first), calls: [] },
          `it is unclear whether \`${first.text}\` or \`**\` comes first`,
          "add parentheses",
        );
      }
      this.position++;
      this.deeper();
      const operands = [left, this.binary(operation === "**" ? precedence : precedence + 1)];
      left = { kind: "operation", span: this.since(first), operation, operands };
    }
    this.depth = depth;
    return left;
  }

  private unary(): WrittenFormula {
    const first = this.next;
    const operation = findOperation("prefix", first.text);
    if (!operation && first.text !== "+") return this.primary();
    this.position++;
    this.deeper();
    const isLiteral = first.text === "-" && isNumeral(this.next.text);
    const operand = this.unary();
    if (isLiteral && operand.kind === "numeral") return { ...operand, span: this.since(first), isNegative: true };
    return operation ? { kind: "operation", span: this.since(first), operation, operands: [operand] } : operand;
  }

  private primary(): WrittenFormula {
    const first = this.next;
    if (isNumeral(first.text)) return { kind: "numeral", ...this.words[this.position++] };
    const depth = this.depth;
    this.deeper();
    const term = this.accept("(") ? this.group() : this.named(this.name("a value"));
    this.depth = depth;
    return term;
  }

  private group(): WrittenFormula {
    const inner = this.term();
    this.expect(")");
    return inner;
  }

  private named(name: Word): WrittenFormula {
    if (!this.accept("(")) return this.variable(name);
    const operands: WrittenFormula[] = [];
    while (!this.accept(")")) {
      if (operands.length && !this.accept(",")) this.fail("`,` or `)`");
      operands.push(this.term());
    }
    return { kind: "call", span: this.since(name), name, operands };
  }
}
