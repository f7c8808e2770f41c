// Finds the statements of the text that is being edited, and the places where new ones belong.
import type { Origin } from "../../asm/diagnostics.ts";
import type { Directive } from "../../asm/syntax/tree.ts";
import { InputError } from "../../vm/errors.ts";
import { UniqueNames } from "../../vm/program/names.ts";
import { keywordOf, type PlacedStatement } from "../placed-statements.ts";
import type { EditedSource } from "../source.ts";
import { inserting, type TextChange } from "./changes.ts";

/** The usual order of a file's parts. */
const PARTS = [["include"], ["instrument"], ["pattern"], ["track", "section", "song"], ["automation"]];
/** It leaves room for the names of most patterns. */
const NEW_ITEM_COLUMN = 24;

export function statementAround(source: EditedSource, position: number): PlacedStatement | undefined {
  return source.placed.find(({ from, to }) => from <= position && position <= to);
}

/** The line of a pattern, a track or the like, if a view can change it without changing anything else. */
export function statementOf(source: EditedSource, { span, calls }: Origin): PlacedStatement {
  const placed = span.file.path === source.file.path && !calls.length && statementAround(source, span.offset);
  if (placed) return placed;
  throw new InputError(
    `this is written ${calls.length ? "by a macro" : `in ${span.file.path}`}, so it can be changed only there`,
  );
}

export function directiveOf(source: EditedSource, origin: Origin): Directive {
  return statementOf(source, origin).statement as Directive;
}

/** Adds lines at the end of a block. */
export function appendToBlock(source: EditedSource, block: PlacedStatement, text: string): TextChange {
  const end = source.placed.find((placed) => placed.block === block && keywordOf(placed) === "end");
  return inserting((end as PlacedStatement).from, `${text}\n`);
}

/** Adds lines after the last of their kind, or else as a paragraph after the parts that usually come before. */
export function addStatement(source: EditedSource, keyword: string, text: string): TextChange {
  const partOf = (name: string): number => PARTS.findIndex((part) => part.includes(name));
  const lastOf = (isWanted: (name: string) => boolean): PlacedStatement | undefined =>
    source.placed.findLast((placed) => {
      const outer = keywordOf(placed) === "end" ? placed.block : placed;
      return outer && !outer.block && isWanted(keywordOf(outer));
    });
  const sibling = lastOf((name) => name === keyword);
  if (sibling) return inserting(sibling.to, `${keywordOf(sibling) === "end" ? "\n\n" : "\n"}${text}`);
  const earlier = lastOf((name) => partOf(name) >= 0 && partOf(name) <= partOf(keyword));
  if (earlier && keyword !== "instrument") return inserting(earlier.to, `\n\n${text}`);
  const whole = source.file.text;
  const later = source.placed.find((placed) => !placed.block && partOf(keywordOf(placed)) > partOf(keyword));
  if (later) return inserting(startOfComment(source, later.from), `${text}\n\n`);
  const gap = whole.trim() ? "\n\n".slice(/\n{0,2}$/.exec(whole)?.[0].length) : "";
  return inserting(whole.length, `${gap}${text}\n`);
}

/** A comment stays with the statement under it, unless it opens the file. */
function startOfComment({ lines }: EditedSource, position: number): number {
  let first = lines.lineAt(position).number;
  while (first > 1 && lines.line(first - 1).text.startsWith(";")) first--;
  return first > 1 ? lines.line(first).from : position;
}

/** The start of a `.pattern` or `.track` line, whose items then line up with those of the last such line. */
export function sequenceLead(source: EditedSource, keyword: "pattern" | "track", name: string): string {
  const last = source.placed.findLast((placed) => keywordOf(placed) === keyword)?.statement as Directive | undefined;
  const nameColumn = last?.arguments[0]?.value.span.column ?? ".pattern ".length + 1;
  const lead = `${`.${keyword} `.padEnd(nameColumn - 1)}${name} `;
  return lead.padEnd(last?.items[0] ? last.items[0].span.column - 1 : NEW_ITEM_COLUMN);
}

export function unusedName(wanted: string, taken: Iterable<string>): string {
  const names = new UniqueNames();
  for (const name of taken) names.take(name);
  return names.take(wanted);
}
