// The TextMate grammar, from the registry and the assembler's own tables.
import { DIRECTIVES } from "../../src/asm/assemble.ts";
import { argumentsOf } from "../../src/asm/print/reference.ts";
import { DECLARING_DIRECTIVES, DEFINING_DIRECTIVES } from "../../src/asm/syntax/blocks.ts";
import { FORMULA_KEYWORDS, FORMULA_NUMERAL } from "../../src/asm/syntax/formula-parser.ts";
import { Comment, Numeral, Text } from "../../src/asm/syntax/lexer.ts";
import { units } from "../../src/units/registry.ts";
import { operationsWritten } from "../../src/vm/definitions/operations.ts";
import { NAME_PATTERN } from "../../src/vm/program/names.ts";

/** Oniguruma writes a code point its own way. */
function oniguruma(pattern: unknown): string {
  return (pattern as RegExp).source.replace(/\\u([0-9a-f]{4})/g, "\\x{$1}");
}

function anyOf(words: readonly string[]): string {
  return `(?i:${[...new Set(words)].sort().join("|")})(?![\\w#])`;
}

function rule(scope: string, match: string): { name: string; match: string } {
  return { name: `${scope}.instar`, match };
}

export function grammarFile(): string {
  const name = oniguruma(NAME_PATTERN);
  const entries = units.flatMap(argumentsOf);
  const comment = rule("comment.line.semicolon", oniguruma(Comment.PATTERN));
  const rest = [
    comment,
    {
      begin: "\\\\",
      end: "^",
      beginCaptures: { 0: { name: "punctuation.separator.continuation.instar" } },
      patterns: [comment],
    },
    rule("string.quoted.double", oniguruma(Text.PATTERN)),
    rule("variable.parameter", `${name}(?=\\s*=)`),
    rule("constant.other.note", "[A-G][#b]?\\d+(?![\\w#])"),
    rule("variable.parameter", anyOf(entries.filter(({ isFlag }) => isFlag).map((entry) => entry.name))),
    rule("support.constant", `(?<==)${anyOf(entries.flatMap(({ choices }) => choices))}`),
    rule("variable.other", name),
    rule("constant.numeric", oniguruma(Numeral.PATTERN)),
    rule("keyword.operator", "[-+*/=@:|]"),
  ];
  const statement = (scope: string, head: string) => ({
    begin: head,
    beginCaptures: { 0: { name: `${scope}.instar` } },
    end: "$",
    patterns: [{ include: "#arguments" }],
  });
  const formulas = [
    comment,
    statement("keyword.control.directive", `\\.${anyOf(DECLARING_DIRECTIVES)}`),
    rule("keyword.control", anyOf(FORMULA_KEYWORDS)),
    rule("support.function", `${anyOf(operationsWritten("call"))}(?=\\s*\\()`),
    rule("entity.name.function", `${name}(?=\\s*\\()`),
    rule("variable.language", anyOf(operationsWritten("name"))),
    rule("variable.other", name),
    rule("keyword.operator", "\\.\\.|[-+*/%=<>!~&|^?:]"),
    rule("constant.numeric", `(?i:${oniguruma(FORMULA_NUMERAL)})`),
  ];
  // As in the assembler, any directive but a declaration ends the body.
  const definition = {
    begin: `(\\.${anyOf(DEFINING_DIRECTIVES)})\\s*(${name})?`,
    beginCaptures: { 1: { name: "keyword.control.directive.instar" }, 2: { name: "entity.name.function.instar" } },
    end: `^(?=\\s*\\.(?!${anyOf(DECLARING_DIRECTIVES)}|\\d))`,
    patterns: formulas,
  };
  const grammar = {
    information_for_contributors: ["Made by `npm run docs`."],
    name: "Instar",
    scopeName: "source.instar",
    fileTypes: ["iasm"],
    patterns: [
      comment,
      definition,
      rule("entity.name.label", `${name}(?=\\s*:)`),
      statement("keyword.control.directive", `\\.${anyOf(DIRECTIVES)}`),
      statement("invalid.illegal.directive", `\\.${name}`),
      statement("support.function.unit", `${anyOf(units.map((unit) => unit.name))}(?:\\.[sS]\\b)?(?!\\.)`),
      statement("entity.name.function.macro", name),
    ],
    repository: { arguments: { patterns: rest } },
  };
  return `${JSON.stringify(grammar, undefined, 2)}\n`;
}
