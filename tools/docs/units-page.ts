// The unit reference, from the records.
import { layOutRows } from "../../src/asm/print/columns.ts";
import { argumentsOf, stackEffects } from "../../src/asm/print/reference.ts";
import type { Unit } from "../../src/units/kit/define.ts";
import { units } from "../../src/units/registry.ts";
import { defaultInstruction } from "../../src/vm/program/instruction.ts";
import { opcodeOf } from "../../src/vm/program/streams.ts";
import { table } from "./markdown.ts";

const INTRODUCTION = `# Units

An **operand** has a port, so a \`send\` can move it. A **setting** is fixed. [Values](language.md#values) says how to write
both. In bytecode, ports are numbered from 0 in the order shown, and the stereo form's opcode is one more than the one given.

"Stack 2 → 1" means that a unit needs two signals on the stack and leaves one in their place.
Each example is the body of an instrument, in a program that has the control \`tension\`.
The [unit library](unit-library.md) has more.`;

/** Its table, if it has any arguments. */
export function argumentTables(unit: Unit): string[] {
  const rows = argumentsOf(unit).map(({ name, kind, takes, fallback, doc }) => [
    `\`${name}\``,
    kind,
    takes,
    fallback,
    doc,
  ]);
  return rows.length ? [table(["name", "kind", "takes", "default", "meaning"], rows)] : [];
}

function section(unit: Unit): string {
  const mono = defaultInstruction(unit, 1);
  const example = unit.example.split("\n").map((line) => {
    const [, label, head, rest] = /^\s*(?:(\w+): )?(\S+) ?(.*?)\s*$/.exec(line) ?? [];
    return { label, head, arguments: [rest] };
  });
  return [
    `## ${unit.name}`,
    unit.doc + (unit.impliedFlag ? ` With no setting given, \`${unit.impliedFlag}\` is on.` : ""),
    `Opcode ${opcodeOf(mono)}. ${stackEffects(unit)}`,
    ...argumentTables(unit),
    ["```", ...layOutRows(example), "```"].join("\n"),
  ].join("\n\n");
}

export function unitsPage(): string {
  const sorted = units.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const index = sorted.map(({ name }) => `[${name}](#${name})`).join(" · ");
  return [INTRODUCTION, index, ...sorted.map(section)].join("\n\n");
}
