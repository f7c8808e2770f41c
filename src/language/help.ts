// Documentation for a word.
import type { ArgumentEntry } from "../asm/print/reference.ts";
import { commentAbove } from "../asm/survey.ts";
import { findOperation, recordOf } from "../vm/definitions/operations.ts";
import { numberAt } from "./dials.ts";
import { referenceAt } from "./names.ts";
import type { EditedSource, Signature } from "./source.ts";
import { type ScannedWord, statementAt, wordAt } from "./words.ts";

/** Its paragraphs put names between backticks. */
export interface Help {
  readonly title: string;
  readonly paragraphs: readonly string[];
}

function help(title: string, ...paragraphs: string[]): Help {
  return { title, paragraphs: paragraphs.filter(Boolean) };
}

export function signatureHelp({ name, doc, parameters }: Signature): Help {
  return help(name, doc, parameters.map((entry) => `\`${entry.name}\``).join(" "));
}

export function argumentHelp({ name, doc, takes, fallback }: ArgumentEntry): Help {
  return help(name, doc, `${takes && `Takes ${takes}. `}${fallback && `Default \`${fallback}\`.`}`);
}

function useHelp(source: EditedSource, head: ScannedWord | undefined, word: ScannedWord): Help | undefined {
  const signature = head && (head.role === "unit" || head.role === "macro") && source.signatureOf(head.text);
  if (!signature) return undefined;
  if (word.role === head.role) return signatureHelp(signature);
  const entry = signature.parameters.find(({ name }) => name.toLowerCase() === word.text.toLowerCase());
  return entry && argumentHelp(entry);
}

function operationHelp(name: string): Help | undefined {
  const operation = findOperation("call", name) ?? findOperation("name", name);
  return operation && help(name, recordOf(operation).doc);
}

/** A name of the user's own is explained by the line that defines it, and the comment above that. */
function definitionHelp({ names, file }: EditedSource, position: number): Help | undefined {
  const definition = referenceAt(names, file.path, position)?.definition;
  if (!definition) return undefined;
  const { kind, name, span } = definition;
  const [line] = span.file.text.slice(span.offset - span.column + 1, span.offset + 100).split(/[;\r\n]/);
  return help(`${kind} ${name}`, commentAbove(span), `\`${line.trim().replace(/\s+/g, " ")}\``);
}

export function helpAt(source: EditedSource, position: number): (Help & { word: ScannedWord }) | undefined {
  const statement = statementAt(source.lines, position);
  const word = wordAt(statement, position);
  if (!word || word.role === "comment") return undefined;
  if (word.role === "number") return { word, ...help(numberAt(source, position)?.dial.meaningAt(0) ?? word.text) };
  const found = statement.isFormula
    ? (definitionHelp(source, position) ?? operationHelp(word.text))
    : (useHelp(source, statement.head, word) ?? definitionHelp(source, position));
  return found && { word, ...found };
}
