// Lays out assembly text. Only the space between tokens changes, so the bytecode cannot.
import type { IToken } from "chevrotain";
import { AssemblyError, Report } from "../diagnostics.ts";
import { opensBlock, SEQUENCE_DIRECTIVES } from "../syntax/blocks.ts";
import { Colon, Equals, tokenize } from "../syntax/lexer.ts";
import { parse } from "../syntax/parse.ts";
import type { Line } from "../syntax/tree.ts";
import { spanOfLine } from "../syntax/tree.ts";
import { BODY_STEP, commentColumnOf, indentFor, leadOf } from "./columns.ts";

const TAB_WIDTH = 8;
const DIRECTIVE_CONTINUATION = 12;

/** One line of the text, which may be only a part of a statement. */
interface TextLine {
  readonly text: string;
  readonly tokens: readonly IToken[];
  readonly isContinued: boolean;
  readonly comment: string;
  /** The statement that starts on it. */
  readonly statement?: Line;
}

/** Lines that share their columns: the body of a block, or a paragraph outside any. */
interface Section {
  readonly block?: string;
  readonly lines: TextLine[];
}

function firstLineOf(statement: Line): number {
  return statement.kind === "broken" ? 0 : spanOfLine(statement).line;
}

function endOf({ startOffset, image }: IToken): number {
  return startOffset + image.length;
}

function readLines(source: string, path: string): TextLine[] {
  const report = new Report();
  const statements = new Map(parse({ path, text: source }, report).map((line) => [firstLineOf(line), line]));
  if (report.hasErrors) throw new AssemblyError(report.diagnostics);
  return source.split(/\r\n?|\n/).map((text, index) => {
    const tokens = tokenize(`${text}\n`).tokens.filter(({ image }) => image !== "\n");
    const rest = text.slice(tokens.length && endOf(tokens[tokens.length - 1]));
    const [, gap, comment] = /^([^;]*)(.*)$/s.exec(rest) as RegExpExecArray;
    const statement = statements.get(index + 1);
    return { text, tokens, isContinued: gap.includes("\\"), comment: comment.trimEnd(), statement };
  });
}

function isBlank({ tokens, isContinued, comment }: TextLine): boolean {
  return !tokens.length && !isContinued && !comment;
}

function sectionsOf(lines: readonly TextLine[]): Section[] {
  const sections: Section[] = [{ lines: [] }];
  const open: string[] = [];
  const startSection = (block?: string): void => {
    // The lines of a bank's program and of a song's section are laid out like those outside any block.
    sections.push({ block: block === "bank" || block === "section" ? undefined : block, lines: [] });
  };
  let isInHeading = false;
  for (const line of lines) {
    const { statement } = line;
    const directive = statement?.kind === "directive" ? statement.name.text : "";
    if (statement && (directive === "end" || opensBlock(statement))) {
      if (directive === "end") open.pop();
      else open.push(directive);
      isInHeading = true;
      startSection();
    }
    const section = sections[sections.length - 1];
    section.lines.push(line);
    if (isInHeading ? !line.isContinued : !section.block && isBlank(line)) startSection(open.at(-1));
    isInHeading &&= line.isContinued;
  }
  return sections;
}

/** One space wherever there was any; with `isTight`, none beside `=`. */
function closeUp(tokens: readonly IToken[], isTight: boolean): string {
  const pieces = tokens.map((token, index) => {
    const before = tokens[index - 1];
    const isApart = before && endOf(before) < token.startOffset;
    const isJoined = isTight && (token.tokenType === Equals || before?.tokenType === Equals);
    return isApart && !isJoined ? ` ${token.image}` : token.image;
  });
  return pieces.join("");
}

/** The line's code with its original spacing, which the writer may have used to line up cells or points. */
function asSpaced({ text, tokens }: TextLine): string {
  let spaced = "";
  tokens.forEach((token, index) => {
    for (const space of text.slice(index && endOf(tokens[index - 1]), token.startOffset)) {
      spaced += " ".repeat(space === "\t" ? TAB_WIDTH - (spaced.length % TAB_WIDTH) : 1);
    }
    spaced += token.image;
  });
  return spaced;
}

/** A label whose colon is on the next line is laid out like any other word. */
function labelOf({ statement, tokens: [first, second] }: TextLine): string | undefined {
  return statement && statement.kind !== "formula" && second?.tokenType === Colon ? first.image : undefined;
}

/** The code of a statement's first line, and how to lay out the lines that continue it. */
function layOutStart(line: TextLine, block: string | undefined, indent: number): [string, (next: TextLine) => string] {
  const { statement, tokens } = line;
  const directive = statement?.kind === "directive" ? statement.name.text : undefined;
  if (SEQUENCE_DIRECTIVES.includes(directive ?? "") || block === "form" || block === "automation") {
    // The lines that continue it move as far as it does.
    const shift = indent - asSpaced(line).search(/\S/);
    const shifted = (each: TextLine): string =>
      asSpaced(each).replace(/^ */, ({ length }) => " ".repeat(Math.max(length + shift, 0)));
    return [shifted(line), shifted];
  }
  const isTight = directive !== "const";
  const under = (column: number) => (next: TextLine) => " ".repeat(column) + closeUp(next.tokens, isTight);
  const label = labelOf(line);
  if (!block && !label) return [closeUp(tokens, isTight), under(DIRECTIVE_CONTINUATION)];

  const words = tokens.slice(label ? 2 : 0);
  const head =
    statement?.kind === "use" ? statement.head : statement?.kind === "directive" ? statement.name : undefined;
  const headEnd =
    head && head.span.line === firstLineOf(statement as Line) ? head.span.column + head.span.length - 1 : 0;
  const headTokens = words.filter(({ startOffset }) => startOffset < headEnd);
  const lead = leadOf({ label, head: closeUp(headTokens, isTight) }, indent || indentFor([{ label }]));
  return [lead + closeUp(words.slice(headTokens.length), isTight), under(lead.length)];
}

/** A formula keeps its own spacing, but for runs of spaces. */
function formulaAt(column: number): (line: TextLine) => string {
  return ({ text }) =>
    " ".repeat(column) +
    text
      .replace(/[;\\].*/s, "")
      .trim()
      .replace(/\s+/g, " ");
}

function layOutSection({ block, lines }: Section): string[] {
  const indent = block ? indentFor(lines.map((line) => ({ label: labelOf(line) }))) : 0;
  let layOutNext = asSpaced;
  let depth = 0;
  const depths: number[] = [];
  const code = lines.map((line) => {
    let text: string;
    depths.push(depth);
    if (line.statement?.kind === "formula") {
      const { kind } = line.statement.content;
      if (kind === "end" || kind === "else") depth = Math.max(depth - 1, 0);
      [text, layOutNext] = [formulaAt(indent + BODY_STEP * depth)(line), formulaAt(indent + BODY_STEP * (depth + 2))];
      if (kind !== "end" && kind !== "set") depth++;
    } else if (line.statement) [text, layOutNext] = layOutStart(line, block, indent);
    else text = layOutNext(line);
    return line.isContinued ? `${text.trimEnd()} \\` : text.trimEnd();
  });
  const column = commentColumnOf(code.filter((text, index) => text && lines[index].comment));
  return code.map((text, index) => {
    const { comment } = lines[index];
    if (!comment) return text;
    return (text ? `${text}  `.padEnd(column) : " ".repeat(indent + BODY_STEP * depths[index])) + comment;
  });
}

/** Throws an `AssemblyError` if a line does not parse. Other mistakes do not stop it. */
export function format(text: string, path = "<text>"): string {
  const lines = sectionsOf(readLines(text, path)).flatMap(layOutSection);
  const kept = lines.filter((line, index) => line || lines[index - 1]);
  if (kept.at(-1) === "") kept.pop();
  return kept.map((line) => `${line}\n`).join("");
}
