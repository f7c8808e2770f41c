// A unit's record in words, for the manual and the editor.
import type { Unit } from "../../units/kit/define.ts";
import type { Setting } from "../../units/kit/settings.ts";
import { defaultInstruction, wiringOf } from "../../vm/program/instruction.ts";
import { operandDomain, spell, wholeDomain } from "../values/domains.ts";
import { describeDomain } from "../values/stored-values.ts";
import { spellList } from "./spelling.ts";

export interface ArgumentEntry {
  readonly name: string;
  readonly kind: "operand" | "wide operand" | "port" | "setting";
  readonly takes: string;
  /** Its default. */
  readonly fallback: string;
  readonly doc: string;
  /** The names that it takes as values. */
  readonly choices: readonly string[];
  readonly isFlag?: boolean;
}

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

export function stackEffects(unit: Unit): string {
  return `Stack ${stackEffect(unit, 1)}; ${unit.monoOnly ? "no stereo form" : `stereo ${stackEffect(unit, 2)}`}.`;
}

/** Operands, other ports and settings, in that order. */
export function argumentsOf(unit: Unit): ArgumentEntry[] {
  const operands = Object.entries(unit.operands).map(([name, operand]): ArgumentEntry => {
    const domain = operandDomain(operand, defaultInstruction(unit, 1));
    return {
      name,
      kind: operand.wide ? "wide operand" : "operand",
      takes: describeDomain(domain),
      fallback: spell(domain, operand.default),
      doc: operand.doc,
      choices: Object.keys(domain.choices),
    };
  });
  const ports = Object.entries(unit.ports).map(
    ([name, doc]): ArgumentEntry => ({ name, kind: "port", takes: "", fallback: "", doc, choices: [] }),
  );
  const settings = Object.entries(unit.settings).map(([name, setting]): ArgumentEntry => {
    const [takes, fallback] = settingCells(setting);
    const choices = Object.keys(("choices" in setting && setting.choices) || {});
    const isFlag = setting.kind === "number" && setting.flag;
    return { name, kind: "setting", takes, fallback, doc: setting.doc, choices, isFlag };
  });
  return [...operands, ...ports, ...settings];
}
