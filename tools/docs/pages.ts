// The pages of the manual that are made from the source.
import { listPresets } from "../../src/asm/presets.ts";
import { LIMITS } from "../../src/vm/limits.ts";
import { definitionsPage } from "./definitions-page.ts";
import { grammarFile } from "./grammar.ts";
import { table } from "./markdown.ts";
import { unitsPage } from "./units-page.ts";

function limitsPage(): string {
  const rows = Object.values(LIMITS).map(({ max, of }) => [max.toLocaleString("en"), of]);
  return `# Limits\n\nInput past one of these is refused, with a message that names it.\n\n${table(["at most", ""], rows)}`;
}

function presetsPage(): string {
  const rows = listPresets().map(({ doc, name, parameters }) => [
    `\`${name}\``,
    doc,
    parameters && `\`${parameters}\``,
  ]);
  return `# Presets

Each leaves a stereo pair on the stack, within 1 LU of -20 LUFS when auditioned; \`level\` changes that, in dB.
Drums are in tune around C4. Those from \`rain\` on play by themselves.

\`\`\`asm
.include "presets"

.instrument keys voices=4
        electric_piano level=-3dB
        out.s
.end
\`\`\`

${table(["macro", "sound", "more parameters"], rows)}`;
}

/** By path. */
export function generatedPages(): Map<string, string> {
  const pages = {
    "docs/units.md": unitsPage(),
    "docs/unit-definitions.md": definitionsPage(),
    "docs/limits.md": limitsPage(),
    "docs/presets.md": presetsPage(),
  };
  return new Map(
    Object.entries(pages).map(([path, text]) => [path, `<!-- Made by \`npm run docs\`. -->\n\n${text}\n`]),
  ).set("editors/instar.tmLanguage.json", grammarFile());
}
