// The unit reference, from the records.
import { layOutRows } from "../../src/asm/columns.ts";
import { operandDomain, spell, wholeDomain } from "../../src/asm/domains.ts";
import { spellList } from "../../src/asm/spelling.ts";
import { describeDomain } from "../../src/asm/stored-values.ts";
import type { Unit } from "../../src/units/kit/define.ts";
import type { Setting } from "../../src/units/kit/settings.ts";
import { units } from "../../src/units/registry.ts";
import { defaultInstruction, wiringOf } from "../../src/vm/instruction.ts";
import { opcodeOf } from "../../src/vm/streams.ts";
import { table } from "./markdown.ts";

const INTRODUCTION = `# Units

An **operand** has a port, so a \`send\` can move it; operands and then other ports are numbered from 0, in the order shown.
A **setting** is fixed. The stack effect is the count of signals needed and left. The stereo form's opcode is one more.
Each example is the body of an instrument, in a program that has the control \`tension\`.`;

function settingCells(setting: Setting): string[] {
  if (setting.kind === "target") return ["`label.port`", ""];
  if (setting.kind === "control") return ["a control's name", ""];
  if (setting.kind === "number") {
    const domain = wholeDomain(setting);
    return [setting.flag && !setting.min ? "a flag" : describeDomain(domain), spell(domain, setting.default)];
  }
  const count =
    setting.minLength === setting.maxLength ? setting.minLength : `${setting.minLength} to ${setting.maxLength}`;
  const named = Object.keys(setting.choices ?? {})
    .map((name) => `${name}, `)
    .join("");
  const items = setting.at ? "points, `POSITION:VALUE`" : `values, each ${describeDomain(wholeDomain(setting.item))}`;
  return [`${named}${named && "or "}${count} ${items}`, spellList(setting, setting.default)];
}

function stackEffect(unit: Unit, sides: number): string {
  const { needs, growth } = wiringOf(defaultInstruction(unit, sides));
  return `${needs} → ${needs + growth}`;
}

function section(unit: Unit): string {
  const mono = defaultInstruction(unit, 1);
  const rows = [
    ...Object.entries(unit.operands).map(([name, operand]) => {
      const domain = operandDomain(operand, mono);
      return [
        name,
        operand.wide ? "wide operand" : "operand",
        describeDomain(domain),
        spell(domain, operand.default),
        operand.doc,
      ];
    }),
    ...Object.entries(unit.ports).map(([name, doc]) => [name, "port", "", "", doc]),
    ...Object.entries(unit.settings).map(([name, setting]) => [name, "setting", ...settingCells(setting), setting.doc]),
  ].map(([name, ...rest]) => [`\`${name}\``, ...rest]);
  const example = unit.example.split("\n").map((line) => {
    const [, label, head, rest] = /^\s*(?:(\w+): )?(\S+) ?(.*?)\s*$/.exec(line) ?? [];
    return { label, head, arguments: [rest] };
  });
  const stereo = unit.monoOnly ? "no stereo form" : `stereo ${stackEffect(unit, 2)}`;
  return [
    `## ${unit.name}`,
    unit.doc + (unit.impliedFlag ? ` With no setting given, \`${unit.impliedFlag}\` is on.` : ""),
    `Opcode ${opcodeOf(mono)}. Stack ${stackEffect(unit, 1)}; ${stereo}.`,
    ...(rows.length ? [table(["name", "kind", "takes", "default", "meaning"], rows)] : []),
    ["```", ...layOutRows(example), "```"].join("\n"),
  ].join("\n\n");
}

export function unitsPage(): string {
  const sorted = units.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const index = sorted.map(({ name }) => `[${name}](#${name})`).join(" · ");
  return [INTRODUCTION, index, ...sorted.map(section)].join("\n\n");
}
