// The pages of the manual that are made from the source.
import { LIMITS } from "../../src/vm/limits.ts";
import { table } from "./markdown.ts";
import { unitsPage } from "./units-page.ts";

function limitsPage(): string {
  const rows = Object.values(LIMITS).map(({ max, of }) => [max.toLocaleString("en"), of]);
  return `# Limits\n\nInput past one of these is refused, with a message that names it.\n\n${table(["at most", ""], rows)}`;
}

/** By path. */
export function generatedPages(): Map<string, string> {
  const pages = { "docs/units.md": unitsPage(), "docs/limits.md": limitsPage() };
  return new Map(
    Object.entries(pages).map(([path, text]) => [path, `<!-- Made by \`npm run docs\`. -->\n\n${text}\n`]),
  );
}
