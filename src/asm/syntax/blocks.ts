// Matches the directives that open a block with their `.end`.
import type { Report } from "../diagnostics.ts";
import type { Scope } from "../expand/scope.ts";
import type { Directive, Line } from "./tree.ts";

/** The blocks whose lines are formulas, and the directives that can stand among those lines. */
export const DEFINING_DIRECTIVES = ["unit", "function"];
export const DECLARING_DIRECTIVES = ["operand", "setting", "state"];
/** The directives that list items: cells, patterns or sections. */
export const SEQUENCE_DIRECTIVES = ["pattern", "track", "song"];

export function opensBlock(line: Line): boolean {
  if (line.kind !== "directive") return false;
  return (
    ["instrument", "macro", "form", "cue", "section", "automation", ...DEFINING_DIRECTIVES].includes(line.name.text) ||
    (line.name.text === "bank" && !line.arguments.length)
  );
}

/** The lines after `start`, up to and including its `.end`. */
export function bodyOf(lines: readonly Line[], start: number, scope: Scope, report: Report): Line[] {
  const { name } = lines[start] as Directive;
  let open = 1;
  let end = start + 1;
  for (; end < lines.length; end++) {
    const line = lines[end];
    if (line.kind !== "directive") continue;
    if (["instrument", "section"].includes(name.text) && line.name.text === name.text) break;
    if (DEFINING_DIRECTIVES.includes(name.text) && opensBlock(line)) break;
    if (opensBlock(line)) open++;
    if (line.name.text === "end" && --open === 0) return lines.slice(start + 1, end + 1);
  }
  report.error(scope.at(name.span), `this \`.${name.text}\` has no \`.end\``, "close it with a line that says `.end`");
  // Where it should have ended is unknown, so its last lines count as broken and its stack goes unchecked.
  return lines.slice(start + 1, end).fill({ kind: "broken" }, -2);
}
