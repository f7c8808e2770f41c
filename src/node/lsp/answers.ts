// The language service's answers about one file, in the protocol's terms.
import {
  type CompletionItem,
  CompletionItemKind,
  type Diagnostic,
  DiagnosticSeverity,
  type DocumentSymbol,
  type Hover,
  type InlayHint,
  type MarkupContent,
  SymbolKind,
  type TextEdit,
} from "vscode-languageserver/node";
import { format } from "../../asm/print/format.ts";
import { suggestionsAt } from "../../language/completion.ts";
import { type Help, helpAt } from "../../language/help.ts";
import type { NameDefinition, NameKind } from "../../language/name-scope.ts";
import type { EditedSource } from "../../language/source.ts";
import { statementAt } from "../../language/words.ts";
import { attempt } from "../../vm/attempt.ts";
import { plural } from "../../vm/errors.ts";
import { documentOf, rangeIn, rangeOfSpan } from "./addresses.ts";

const SYMBOL_KINDS: Record<NameKind, SymbolKind> = {
  instrument: SymbolKind.Class,
  pattern: SymbolKind.Array,
  section: SymbolKind.Namespace,
  control: SymbolKind.Property,
  cue: SymbolKind.Event,
  macro: SymbolKind.Function,
  unit: SymbolKind.Operator,
  function: SymbolKind.Function,
  label: SymbolKind.Key,
  constant: SymbolKind.Constant,
  parameter: SymbolKind.Field,
  variable: SymbolKind.Variable,
};

function markdownOf({ title, paragraphs }: Help): MarkupContent {
  // A comment is the user's own text, so only its backticks are markup.
  const plain = (text: string): string =>
    text.replace(/`[^`]*`|[\\<>[\]*_#]/g, (part) => (part[1] ? part : `\\${part}`));
  return { kind: "markdown", value: [`**${plain(title)}**`, ...paragraphs.map(plain)].join("\n\n") };
}

export function diagnosticsOf({ file, findings }: EditedSource): Diagnostic[] {
  return findings.problems.map(({ from, to, severity, message }) => ({
    range: rangeIn(file, from, to),
    severity: severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    message,
    source: "instar",
  }));
}

export function completionsAt(source: EditedSource, position: number, isAskedFor: boolean): CompletionItem[] {
  const { from = position, options = [] } = suggestionsAt(source, position, isAskedFor) ?? {};
  const range = rangeIn(source.file, from, position);
  return options.map(({ label, detail, text, isPreferred, help }) => ({
    label,
    detail,
    kind: text ? CompletionItemKind.Field : help ? CompletionItemKind.Function : CompletionItemKind.Value,
    sortText: `${isPreferred ? 0 : 1}${label}`,
    textEdit: { range, newText: text ?? label },
    documentation: help && markdownOf(help()),
  }));
}

export function hoverAt(source: EditedSource, position: number): Hover | undefined {
  const found = helpAt(source, position);
  return found && { contents: markdownOf(found), range: rangeIn(source.file, found.word.from, found.word.to) };
}

export function documentSymbols({ file, names }: EditedSource): DocumentSymbol[] {
  const symbolsOf = (definitions: readonly NameDefinition[]): DocumentSymbol[] =>
    definitions
      .filter(({ span, kind }) => span.file.path === file.path && kind !== "variable")
      .sort((a, b) => a.span.offset - b.span.offset)
      .map(({ name, kind, span, extent, parts }) => ({
        name,
        detail: kind,
        kind: SYMBOL_KINDS[kind],
        range: rangeOfSpan(extent),
        selectionRange: rangeOfSpan(span),
        children: symbolsOf(parts),
      }));
  return symbolsOf(names.definitions);
}

/** A text with a line that does not parse is left alone, and its mistake is on show already. */
export function formattingOf({ file }: EditedSource): TextEdit[] {
  const formatted = attempt(() => format(file.text, file.path));
  const newText = file.text.includes("\r\n") ? formatted?.replaceAll("\n", "\r\n") : formatted;
  if (newText === undefined || newText === file.text) return [];
  return [{ range: rangeIn(file, 0, file.text.length), newText }];
}

/** The stack's depth, after the last word of each line that makes units. */
export function depthHints({ file, lines, findings }: EditedSource, from: number, to: number): InlayHint[] {
  return [...(findings.assembled?.depths ?? [])].flatMap(([line, depth]) => {
    if (lines.line(line).to < from || lines.line(line).from > to) return [];
    const last = statementAt(lines, lines.line(line).from).words.findLast(({ role }) => role !== "comment");
    const position = documentOf(file).positionAt(last?.to ?? lines.line(line).to);
    return { position, label: `→ ${depth}`, tooltip: `${plural(depth, "signal")} on the stack`, paddingLeft: true };
  });
}
