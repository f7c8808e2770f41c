// Writes a seed into a text.
import { Report } from "../asm/diagnostics.ts";
import { expand } from "../asm/expand/expand.ts";
import { assembleOptions, type Project } from "./project.ts";

/** In place of the program's own `.seed`, which is not a bank's, or else after the opening comment. */
export function withSeed(project: Project, seed: number): string {
  const { name: path, text } = project;
  const { directives } = expand({ path, text }, new Report(), assembleOptions(project).readInclude);
  const span = directives.find(({ directive }) => directive.name.text === "seed")?.directive.arguments[0]?.value.span;
  if (span?.file.path === path) return text.slice(0, span.offset) + seed + text.slice(span.offset + span.length);
  return text.replace(/^(?:;.*\n)*/, (comment) => `${comment}.seed ${seed}\n`);
}
