// The pages of the manual that are made from the source.
import { listPresets } from "../../src/asm/presets.ts";
import { LIMITS } from "../../src/vm/program/limits.ts";
import { definitionsPage } from "./definitions-page.ts";
import { grammarFile } from "./grammar.ts";
import { table } from "./markdown.ts";
import { unitsPage } from "./units-page.ts";

function limitsPage(): string {
  const rows = Object.values(LIMITS).map(({ max, of }) => [max.toLocaleString("en"), of]);
  return `# Limits

Input past one of these is refused, with a message that names it.

${table(["at most", ""], rows)}

## What they cost

\`npm run bench -- limits\` measures whole processes, in CPU time and peak memory, on
[the benchmark's machine](performance.md).

Input past a limit is refused in 0.3 to 1 s and at most 230 MB, of which 0.3 s and 75 MB are the start. A limit on a
file's size is checked first, and the others as the file is read, so a large file that is within those takes longer.
Stopped time shows only once the seconds that it may add have been rendered.

Below the limits, cost grows about linearly, though each voice of a very wide song costs more. This is Sointu's largest song, attractor, copied side by side or end to end:

| size | \`import\` | \`asm\` | \`render\` |
| --- | --- | --- | --- |
| as it is | 0.4 s, 78 MB | 0.5 s, 89 MB | 4.0 s, 94 MB |
| 5 times as wide | 0.6 s, 96 MB | 0.6 s, 93 MB | 24 s, 131 MB |
| 10 times as wide | 0.8 s, 118 MB | 0.7 s, 112 MB | 65 s, 151 MB |
| 5 times as long | 0.4 s, 84 MB | 0.5 s, 93 MB | 17 s, 97 MB |
| 10 times as long | 0.4 s, 88 MB | 0.5 s, 95 MB | 34 s, 98 MB |`;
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
