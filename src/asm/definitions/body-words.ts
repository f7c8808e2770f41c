// What an editor can tell about the lines of a `.unit` or a `.function` without assembling them.

import { findOperation } from "../../vm/definitions/operations.ts";
import { NAME_PATTERN } from "../../vm/program/names.ts";
import { DECLARING_DIRECTIVES, DEFINING_DIRECTIVES } from "../syntax/blocks.ts";
import { FORMULA_KEYWORDS, isName, isNumeral, tokensOf } from "../syntax/formula-parser.ts";

export type BodyRole = "keyword" | "function" | "name" | "variable" | "number" | "mark";

export interface BodyWord {
  readonly offset: number;
  readonly length: number;
  readonly role: BodyRole;
}

const DIRECTIVE = new RegExp(`^\\s*\\.(${NAME_PATTERN.source})\\s*(${NAME_PATTERN.source})?`);

/** The `.unit` or `.function` that a line opens or lies in, in lower case. Lines count from 1. */
export function definitionAround(
  textOfLine: (line: number) => string,
  line: number,
): { kind: string; name: string } | undefined {
  for (let above = line; above > 0; above--) {
    const [, kind, name = ""] = DIRECTIVE.exec(textOfLine(above).toLowerCase()) ?? [];
    if (kind && !DECLARING_DIRECTIVES.includes(kind))
      return DEFINING_DIRECTIVES.includes(kind) ? { kind, name } : undefined;
  }
  return undefined;
}

function roleOf(text: string, next: string): BodyRole {
  if (isNumeral(text)) return "number";
  if (!isName(text)) return "mark";
  if (FORMULA_KEYWORDS.includes(text.toLowerCase())) return "keyword";
  if (next === "(") return "function";
  return findOperation("name", text) ? "name" : "variable";
}

/** The words of one line of a body, however wrong it is. */
export function bodyWords(text: string): BodyWord[] {
  const tokens = tokensOf({ file: { path: "", text }, offset: 0, length: text.length, line: 1, column: 1 });
  return tokens.slice(0, -1).map(({ text, span: { offset, length } }, at) => ({
    offset,
    length,
    role: roleOf(text, tokens[at + 1].text),
  }));
}
