// What the words of a statement are, from the assembler's own lexer.

import type { IToken } from "chevrotain";
import { type BodyRole, bodyWords, definitionAround } from "../asm/definitions/body-words.ts";
import * as T from "../asm/syntax/lexer.ts";
import { unitsByName } from "../units/registry.ts";
import { parseNote } from "../vm/program/names.ts";
import type { NumberedText } from "./lines.ts";

export type Role = BodyRole | "comment" | "directive" | "label" | "unit" | "macro" | "argument" | "note" | "text";

export interface ScannedWord {
  readonly from: number;
  readonly to: number;
  readonly text: string;
  readonly role: Role;
}

export interface ScannedLine {
  readonly line: number;
  readonly from: number;
  readonly to: number;
  /** Whether it is a formula, in the body of a `.unit` or a `.function`. */
  readonly isFormula: boolean;
  readonly words: readonly ScannedWord[];
  /** The unit, the macro or the directive, without any dot. */
  readonly head?: ScannedWord;
}

const CONTINUED = /^(?:[^;"]|"[^"]*")*\\\s*(?:;.*)?$/;

function roleOfArgument({ tokenType, image }: IToken, next?: IToken): Role {
  if (tokenType === T.Numeral) return "number";
  if (tokenType === T.Text) return "text";
  if (tokenType !== T.Name) return "mark";
  if (next?.tokenType === T.Equals) return "argument";
  return parseNote(image) === undefined ? "name" : "note";
}

type Scanned = Pick<ScannedLine, "words" | "head">;

function scanFormula(source: string, from: number): Scanned {
  return {
    words: bodyWords(source).map(({ offset, length, role }) => ({
      from: from + offset,
      to: from + offset + length,
      text: source.slice(offset, offset + length),
      role,
    })),
  };
}

function scanStatement(source: string, from: number): Scanned {
  const { tokens } = T.tokenize(source);
  const start = tokens[0]?.tokenType === T.Name && tokens[1]?.tokenType === T.Colon ? 2 : 0;
  const isDirective = tokens[start]?.tokenType === T.Dot;
  const headIndex = isDirective ? start + 1 : start;
  const headName = tokens[headIndex]?.image.toLowerCase() ?? "";
  const isPath = tokens[headIndex + 1]?.tokenType === T.Dot && !isDirective;
  const isStereo = isPath && tokens[headIndex + 2]?.image.toLowerCase() === "s";
  const useRole = unitsByName.has(headName) ? "unit" : "macro";
  // The head of a form's line is a label with a port.
  const headRole = isDirective ? "directive" : isPath && !isStereo ? "label" : useRole;
  const words = tokens.map((token, index): ScannedWord => {
    const isHead = index <= headIndex + (isStereo ? 2 : 0);
    const role = index < start ? "label" : isHead ? headRole : roleOfArgument(token, tokens[index + 1]);
    const at = from + token.startOffset;
    return { from: at, to: at + token.image.length, text: token.image, role };
  });
  return { words, head: words[headIndex] };
}

/** The line at a position, with those that continue it and that it continues. */
export function extentAt(
  doc: NumberedText,
  position: number,
): { first: number; last: number; from: number; to: number } {
  let first = doc.lineAt(position).number;
  let last = first;
  while (first > 1 && CONTINUED.test(doc.line(first - 1).text)) first--;
  while (last < doc.lines && CONTINUED.test(doc.line(last).text)) last++;
  return { first, last, from: doc.line(first).from, to: doc.line(last).to };
}

export function statementAt(doc: NumberedText, position: number): ScannedLine {
  const { first, last, from, to } = extentAt(doc, position);
  const source = doc.sliceString(from, to);
  const isFormula = !source.trimStart().startsWith(".") && definitionAround((line) => doc.line(line).text, first);
  const { words, head } = (isFormula ? scanFormula : scanStatement)(source, from);
  // The lexer skips a comment that follows a `\`, so each is looked for after its line's last word.
  const comments: ScannedWord[] = [];
  for (let number = first; number <= last; number++) {
    const { from: start, to: end } = doc.line(number);
    const codeEnd = Math.max(start, words.findLast((word) => word.from < end)?.to ?? 0);
    const [text] = /;.*/.exec(doc.sliceString(codeEnd, end)) ?? [];
    if (text) comments.push({ from: end - text.length, to: end, text, role: "comment" });
  }
  return { line: first, from, to, isFormula: Boolean(isFormula), words: [...words, ...comments], head };
}

export function wordAt({ words }: ScannedLine, position: number, role?: Role): ScannedWord | undefined {
  return words.findLast(
    (word) => word.from <= position && position <= word.to && (role ? word.role === role : word.role !== "mark"),
  );
}
