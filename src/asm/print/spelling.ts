// Writes an instruction's arguments as a person would: in real units, with defaults left out.

import type { ListSetting, Setting } from "../../units/kit/settings.ts";
import type { Instruction, SettingValue, Target } from "../../vm/program/instruction.ts";
import type { Control } from "../../vm/program/program.ts";
import { bareText, operandDomain, spell, spellNoteValue, wholeDomain } from "../values/domains.ts";
import { mayBeDecimalComma } from "../values/quantities.ts";

export interface SpellingContext {
  /** Without it, no time is written as a note value. */
  readonly bpm?: number;
  readonly controls: readonly Control[];
  targetText(target: Target): string;
}

export function spellList(setting: ListSetting, items: readonly number[], bpm?: number): string {
  const choice = Object.entries(setting.choices ?? {}).find(([, named]) => String(named) === String(items));
  if (choice) return choice[0];
  const domain = wholeDomain(setting.item);
  if (setting.at) {
    const at = wholeDomain(setting.at);
    return items
      .flatMap((item, index) => (index % 2 ? `${spell(at, items[index - 1])}:${spell(domain, item)}` : []))
      .join();
  }
  const noteValues = items.map((item) => bpm && spellNoteValue(domain, item, bpm));
  if (noteValues.every(Boolean)) return noteValues.join();
  // A long list is a reverb's, whose times are chosen as counts of frames.
  const texts = items.map((item) => (items.length > 2 ? bareText : spell)(domain, item));
  return texts.join(mayBeDecimalComma(texts.join()) ? ", " : ",");
}

function spellSetting(
  name: string,
  setting: Setting,
  value: SettingValue,
  context: SpellingContext,
): string | undefined {
  if (setting.kind === "target") return context.targetText(value as Target);
  if (setting.kind === "control") return `${name}=${context.controls[value as number].name}`;
  if (String(value) === String(setting.default)) return undefined;
  if (setting.kind === "list") return `${name}=${spellList(setting, value as number[], context.bpm)}`;
  return setting.flag && value === 1 ? name : `${name}=${spell(wholeDomain(setting), value as number)}`;
}

export function spellArguments(instruction: Instruction, context: SpellingContext): string[] {
  const { unit } = instruction;
  const settings = Object.entries(unit.settings).flatMap(
    ([name, setting]) => spellSetting(name, setting, instruction.settings[name], context) ?? [],
  );
  if (unit.impliedFlag && !settings.length) settings.push(`${unit.impliedFlag}=0`);
  const operands = Object.entries(unit.operands)
    .filter(([name, operand]) => instruction.operands[name] !== operand.default)
    .map(([name, operand]) => `${name}=${spell(operandDomain(operand, instruction), instruction.operands[name])}`);
  // Settings come first, as in `oscillator sine gain=64`. But a send reads `send tone.gain amount=96 pop`.
  const hasTarget = Object.values(unit.settings).some(({ kind }) => kind === "target");
  return hasTarget ? [settings[0], ...operands, ...settings.slice(1)] : [...settings, ...operands];
}
