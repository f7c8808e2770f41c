// The reference of the unit library, from its own text.
import { stackEffects } from "../../src/asm/print/reference.ts";
import { survey } from "../../src/asm/survey.ts";
import { isDefined } from "../../src/vm/definitions/own-unit.ts";
import { argumentTables } from "./units-page.ts";

const INTRODUCTION = `# The unit library

These units are written in assembly, in [units.iasm](../programs/lib/units.iasm), so they are also examples of
[\`.unit\`](own-units.md). After \`.include "units"\` they are used like any other, and a program stores only those that it uses.
A macro or a unit of your own comes before one of the same name here.

\`\`\`asm
.include "units"
.bank "wave-bank"       ; or a WAV file of single cycles

.instrument harp voices=6
        string      decay=3s damping=60%
        pan
        phaser.s    rate=0.2Hz
        out.s
.end

.instrument chime voices=4
        mallet
        modal       object=bell decay=4s
        pan
        out.s       gain=-12dB
.end

.instrument lead
        adsr        decay=2s sustain=30%
        send        wave.position
wave:   scan
        mulp
        pan
        out.s       gain=-12dB
.end
\`\`\``;

export function libraryPage(): string {
  const units = [...survey('.include "units"').units.values()].filter(isDefined);
  const index = units.map(({ name }) => `[${name}](#${name})`).join(" · ");
  const sections = units.flatMap((unit) => [`## ${unit.name}`, unit.doc, stackEffects(unit), ...argumentTables(unit)]);
  return [INTRODUCTION, index, ...sections].join("\n\n");
}
