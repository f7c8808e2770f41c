// The pages of the manual that are made from the source.
import { listPresets } from "../../src/asm/presets.ts";
import { LIMITS } from "../../src/vm/program/limits.ts";
import { definitionsPage } from "./definitions-page.ts";
import { grammarFile } from "./grammar.ts";
import { libraryPage } from "./library-page.ts";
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

Input past a limit is refused within 1.6 s and 250 MB, of which starting up takes 0.3 s and 75 MB; a \`.unit\` of a whole
megabyte takes up to 3.4 s and 420 MB. A file's size is checked first. The other limits are checked as the file is
read, so a large file can take longer to refuse. The limit on \`speed\` is reached only while rendering.

Below the limits, cost grows about linearly. The table is for Sointu's largest song, attractor. It is made wider by
copying its instruments and tracks, and longer by repeating its score.

| size | \`import\` | \`asm\` | \`render\` |
| --- | --- | --- | --- |
| as it is | 0.6 s, 89 MB | 0.7 s, 102 MB | 3.8 s, 105 MB |
| 5 times as wide | 1.0 s, 116 MB | 1.3 s, 136 MB | 12 s, 158 MB |
| 10 times as wide | 1.3 s, 131 MB | 1.7 s, 153 MB | 24 s, 185 MB |
| 5 times as long | 0.6 s, 93 MB | 0.8 s, 98 MB | 11 s, 109 MB |
| 10 times as long | 0.7 s, 94 MB | 0.9 s, 106 MB | 19 s, 118 MB |`;
}

function presetsPage(): string {
  const rows = listPresets().map(({ doc, name, parameters }) => [
    `\`${name}\``,
    doc,
    parameters && `\`${parameters}\``,
  ]);
  return `# Presets

Presets are macros for ready-made voices. Each leaves a stereo pair on the stack. When auditioned, its loudness is within
1 LU of -20 LUFS, and \`level\` changes that, in dB.
Drums are in tune around C4. \`rain\` and the presets after it play by themselves, without notes.

From C2 to C7, each is within 3 cents of its pitch, has its sides within 1 dB, has no DC, and loses less than 6 dB in mono.
A voice that is taken while it sounds fades under the new note, by [\`declick\`](units.md#declick). Only \`kick\` lacks that:
put \`declick.s\` after it if its notes overlap.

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
    "docs/unit-library.md": libraryPage(),
    "docs/limits.md": limitsPage(),
    "docs/presets.md": presetsPage(),
  };
  return new Map(
    Object.entries(pages).map(([path, text]) => [path, `<!-- Made by \`npm run docs\`. -->\n\n${text}\n`]),
  ).set("editors/instar.tmLanguage.json", grammarFile());
}
