// Parses a file a line at a time, so that a mistake costs only its own line.
import { EOF, type ILexingError, type IToken } from "chevrotain";
import { LIMITS, type Limit, pastLimit } from "../../vm/program/limits.ts";
import { joinSpans, Mistake, type Report, type SourceFile, type Span } from "../diagnostics.ts";
import { DECLARING_DIRECTIVES, DEFINING_DIRECTIVES } from "./blocks.ts";
import { parseFormulaLine } from "./formula-parser.ts";
import { LineParser, spanOf } from "./grammar.ts";
import { Close, CloseSquare, Dot, Name, Newline, Open, OpenSquare, tokenize, UnclosedText } from "./lexer.ts";
import type { LineMemo } from "./line-memo.ts";
import { type Line, pathOf } from "./tree.ts";

let parser: LineParser | undefined;

const STRAY_HINTS: Record<string, string> = {
  "'": "text goes in double quotes",
  "#": "a comment starts with `;`",
  "%": "write `%` right after its number",
  "\\": "`\\` continues a line, so it must come last on it",
};

/** Counts the matches of `pattern`, but no further than the limit, and returns the message if it is passed. */
function pastLimitOf(limit: Limit, pattern: RegExp, text: string): string | undefined {
  const { max } = LIMITS[limit];
  let count = 0;
  while (text.length > max && count <= max && pattern.test(text)) count++;
  return pastLimit(limit, count);
}

export function parse(file: SourceFile, report: Report, memo?: LineMemo): Line[] {
  // A token takes a hundred times the memory of its text, so the limits are checked roughly before any is made.
  const excess =
    pastLimitOf("statements", /^[ \t]*[^\s;]/gm, file.text) ?? pastLimitOf("tokens", /;.*|\w+|[^ \t]/g, file.text);
  if (excess) {
    report.error({ span: { file, offset: 0, length: 0, line: 1, column: 1 }, calls: [] }, excess);
    return [];
  }
  const { tokens, errors } = tokenize(file.text);

  function reportStray({ offset, length, line = 1, column = 1 }: ILexingError): void {
    const stray = String.fromCodePoint(file.text.codePointAt(offset) ?? 0);
    const shown = /\p{C}/u.test(stray) ? `U+${stray.charCodeAt(0).toString(16).padStart(4, "0")}` : `\`${stray}\``;
    const origin = { span: { file, offset, length, line, column }, calls: [] };
    report.error(origin, `the character ${shown} means nothing here`, STRAY_HINTS[stray]);
  }

  function lineAt(place: Span, read: () => Line): Line | undefined {
    return report.attempt(() => (memo ? memo.lineAt(place, read) : read()));
  }

  memo?.startText();
  const lines: Line[] = [];
  let start = 0;
  let nextError = 0;
  let isInBody = false;
  for (let end = 0; end <= tokens.length; end++) {
    if (end < tokens.length && tokens[end].tokenType !== Newline) continue;
    const [firstError, endOffset] = [nextError, tokens[end]?.startOffset ?? file.text.length];
    while (errors[nextError]?.offset < endOffset) nextError++;
    const [own, strays] = [tokens.slice(start, end), errors.slice(firstError, nextError)];
    const directive = own[0]?.tokenType === Dot ? (own[1]?.image.toLowerCase() ?? "") : undefined;
    if (directive !== undefined)
      isInBody = DEFINING_DIRECTIVES.includes(directive) || (isInBody && DECLARING_DIRECTIVES.includes(directive));
    if (isInBody && directive === undefined && (own.length || strays.length)) {
      // A body comes after its heading, so a line break always precedes it.
      const { offset, length, line } = spanOf(file, tokens[start - 1]);
      const place = { file, offset: offset + length, length: endOffset - offset - length, line: line + 1, column: 1 };
      lines.push(report.attempt(() => parseFormulaLine(place)) ?? { kind: "broken" });
    } else if (strays.length) {
      strays.forEach(reportStray);
      lines.push(standInFor(file, own));
    } else if (own.length) {
      const place = joinSpans(spanOf(file, own[0]), spanOf(file, own[own.length - 1]));
      lines.push(lineAt(place, () => parseLine(file, own)) ?? standInFor(file, own));
    }
    start = end + 1;
  }
  return lines;
}

/** A `.pattern` that does not parse still declares its name, so that its uses are not reported too. */
function standInFor(file: SourceFile, [dot, keyword, name]: readonly IToken[]): Line {
  const isPattern = dot?.tokenType === Dot && keyword?.image.toLowerCase() === "pattern" && name?.tokenType === Name;
  if (!isPattern) return { kind: "broken" };
  const span = spanOf(file, name);
  return {
    kind: "directive",
    name: { text: "pattern", span: spanOf(file, keyword) },
    arguments: [{ value: pathOf({ text: name.image, span }) }],
    items: [{ span, content: { text: ".", span }, modifiers: [] }],
  };
}

function parseLine(file: SourceFile, tokens: IToken[]): Line {
  const fail = (span: Span, message: string, hint?: string): never => {
    throw new Mistake({ span, calls: [] }, message, hint);
  };
  let depth = 0;
  for (const token of tokens) {
    if (token.tokenType === UnclosedText) fail(spanOf(file, token), "this text has no closing quote");
    if (token.tokenType === Open || token.tokenType === OpenSquare) depth++;
    if (token.tokenType === Close || token.tokenType === CloseSquare) depth--;
    const excess = pastLimit("nesting", depth);
    if (excess) fail(spanOf(file, token), excess);
  }

  parser ??= new LineParser();
  parser.file = file;
  parser.input = tokens;
  const line = parser.line();
  if (!parser.errors.length) return line;
  const [{ token, message }] = parser.errors;
  if (token.tokenType !== EOF) {
    const isSlashComment =
      file.text.startsWith("//", token.startOffset) || file.text.startsWith("//", token.startOffset - 1);
    return fail(spanOf(file, token), message, isSlashComment ? STRAY_HINTS["#"] : undefined);
  }
  const last = spanOf(file, tokens[tokens.length - 1]);
  return fail({ ...last, offset: last.offset + last.length, column: last.column + last.length, length: 0 }, message);
}
