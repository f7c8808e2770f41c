// From one unit's line to its instruction. Targets come later, when every unit is known.
import type { Unit } from "../../units/kit/define.ts";
import type { NumberSetting } from "../../units/kit/settings.ts";
import { units } from "../../units/registry.ts";
import { defaultInstruction, type Instruction, type SettingValue, useOf } from "../../vm/program/instruction.ts";
import { suggest } from "../../vm/suggest.ts";
import type { UnitFinder } from "../definitions/unit-finder.ts";
import { Mistake, type Origin, textOf } from "../diagnostics.ts";
import { libraryFileWith } from "../expand/included-files.ts";
import type { Scope, UnitLine } from "../expand/scope.ts";
import { type Argument, type Expression, soleWord, switchedOn } from "../syntax/tree.ts";
import { type ArgumentValue, itemsOf } from "../values/calculator.ts";
import { type Domain, operandDomain, wholeDomain } from "../values/domains.ts";
import type { Quantity } from "../values/quantities.ts";
import { parseQuantity } from "../values/quantities.ts";
import { isInTargetUnits } from "../values/send-amounts.ts";
import { type Assembling, choiceIn, toStored, toStoredList } from "../values/stored-values.ts";
import { findNamed } from "./directives.ts";
import { hintForOtherWord } from "./other-words.ts";

export interface Draft {
  readonly line: UnitLine;
  readonly instruction: Instruction;
  /** The settings that name a port. */
  readonly targets: ReadonlyMap<string, ArgumentValue>;
  /** The operands that are written in the units of that port. */
  readonly amounts: ReadonlyMap<string, ArgumentValue & Quantity>;
  readonly beatTimes: readonly BeatTime[];
  /** The names of the arguments that its line gives. */
  readonly given: ReadonlySet<string>;
}

/** An operand, or a list, whose times were written in beats. */
export interface BeatTime {
  readonly name: string;
  /** The port that moves it. */
  readonly port: string;
  readonly beats: readonly number[];
  readonly origin: Origin;
}

/** A whole quotient above this is still a position in an operand's range, as in `rate=128/2`, and no note value. */
const MOST_WHOLE_NOTES = 16;

function periodOf(value: ArgumentValue, { calculator }: Assembling): number | undefined {
  const isPosition =
    value.kind === "quantity" &&
    value.measure === "fraction" &&
    Number.isInteger(value.amount) &&
    (!value.amount || value.amount > MOST_WHOLE_NOTES);
  return isPosition ? undefined : calculator.beatsOf(value);
}

function readMnemonic(
  { head, scope }: UnitLine,
  finder: UnitFinder,
  macroNames: readonly string[],
): { unit: Unit; sides: number } {
  const [name, ...suffixes] = head.words;
  const unit = finder.find(name.text, scope);
  if (!unit) {
    const isLaterMacro = macroNames.includes(name.text.toLowerCase());
    const library = libraryFileWith(name.text);
    const hint = isLaterMacro
      ? "a macro must be defined before it is used"
      : library
        ? `add \`.include "${library}"\``
        : (hintForOtherWord(name.text) ??
          suggest(name.text, [...units.map((known) => known.name), ...scope.definedNames("unit"), ...macroNames]));
    throw new Mistake(scope.at(name.span), `there is no unit or macro called \`${name.text}\``, hint);
  }
  if (!suffixes.length && !head.index) return { unit, sides: 1 };
  if (unit.monoOnly) {
    throw new Mistake(scope.at(head.span), `\`${unit.name}\` has no stereo form`, `write \`${unit.name}\``);
  }
  if (suffixes.length === 1 && suffixes[0].text.toLowerCase() === "s" && !head.index) return { unit, sides: 2 };
  const hint = `the stereo form is \`${unit.name}.s\``;
  throw new Mistake(scope.at(head.span), `\`${textOf(head.span)}\` is not a form of the unit`, hint);
}

/** The argument's name and expression. A bare word is a flag or a control, and any other bare value is the target. */
function nameArgument({ name, value }: Argument, unit: Unit, scope: Scope): [string, Expression] {
  const known = [...Object.keys(unit.operands), ...Object.keys(unit.settings)];
  const word = name ?? soleWord(value);
  const key = word?.text.toLowerCase() ?? "";
  if (word && known.includes(key)) {
    if (name) return [key, value];
    const setting = unit.settings[key];
    if (setting?.kind === "number" && setting.flag) return [key, switchedOn(word)];
    throw new Mistake(scope.at(word.span), `\`${key}\` needs a value`, `write \`${key}=VALUE\``);
  }
  const target = known.find((candidate) => unit.settings[candidate]?.kind === "target");
  const control = known.find((candidate) => unit.settings[candidate]?.kind === "control");
  if (control && !name && word) return [control, value];
  if (target && !name && (!word || scope.lookUp(word.text))) return [target, value];
  if (!word) {
    const hint = known.length ? `write \`${known[0]}=${textOf(value.span)}\`` : `\`${unit.name}\` takes no arguments`;
    throw new Mistake(scope.at(value.span), "this value has no name", hint);
  }
  const hint = hintForUnknown(key, unit, known);
  throw new Mistake(scope.at(word.span), `\`${unit.name}\` has no operand \`${word.text}\``, hint);
}

function hintForUnknown(word: string, unit: Unit, known: readonly string[]): string | undefined {
  if (unit.portNames.includes(word)) return `\`${word}\` is only a port, which a \`send\` can reach`;
  if (parseQuantity(`1${word}`, 1)) return "write a unit right after its number, with no space";
  for (const [name, setting] of Object.entries(unit.settings)) {
    if (setting.kind === "number" && choiceIn(wholeDomain(setting), word) !== undefined) {
      return `write \`${name}=${word}\``;
    }
  }
  return suggest(word, known, "it takes") ?? `\`${unit.name}\` takes no arguments`;
}

/** Records each macro parameter that the argument was passed through, so that a send can name it as a port. */
function traceParameters(line: UnitLine, name: string, expression: Expression): void {
  const seen = new Set();
  let binding = line.scope.lookUp(soleWord(expression)?.text ?? "");
  while (binding?.isParameter && !seen.has(binding)) {
    seen.add(binding);
    binding.uses.push({ line, name });
    binding = binding.scope.lookUp(soleWord(binding.expression)?.text ?? "");
  }
}

export function draftInstruction(
  line: UnitLine,
  finder: UnitFinder,
  macroNames: readonly string[],
  context: Assembling,
): Draft {
  const { calculator, report } = context;
  const { scope } = line;
  const { unit, sides } = readMnemonic(line, finder, macroNames);
  const given = new Map<string, Expression>();
  const understood = line.arguments.filter((argument) =>
    report.attempt(() => {
      const [name, expression] = nameArgument(argument, unit, scope);
      if (given.has(name)) {
        throw new Mistake(scope.at((argument.name ?? argument.value).span), `\`${name}\` is given twice`);
      }
      return given.set(name, expression);
    }),
  );

  /** A choice's own name wins over a constant or parameter that shares it. */
  function stored(name: string, expression: Expression, domain: Domain): number {
    const chosen = choiceIn(domain, soleWord(expression)?.text ?? "");
    if (chosen !== undefined) return chosen;
    traceParameters(line, name, expression);
    return toStored(calculator.evaluate(expression, scope), `\`${name}\``, domain, context);
  }

  const beatTimes: BeatTime[] = [];
  function noteBeats(name: string, port: string, value: ArgumentValue): void {
    const beats = itemsOf(value).map((item) => calculator.beatsOf(item) ?? 0);
    if (beats.every(Boolean)) beatTimes.push({ name, port, beats, origin: value.origin });
  }

  const defaults = defaultInstruction(unit, sides);
  const settings: Record<string, SettingValue> = { ...defaults.settings };
  const operands = { ...defaults.operands };
  const targets = new Map<string, ArgumentValue>();
  const amounts = new Map<string, ArgumentValue & Quantity>();
  if (unit.impliedFlag && !Object.keys(unit.settings).some((name) => given.has(name))) settings[unit.impliedFlag] = 1;

  for (const [name, setting] of Object.entries(unit.settings)) {
    const expression = given.get(name);
    if (!expression && !("default" in setting) && understood.length === line.arguments.length) {
      const hint = `write \`${unit.name} ${setting.kind === "target" ? "LABEL.PORT" : "NAME"}\``;
      report.error(scope.at(line.head.span), `\`${unit.name}\` needs a ${setting.kind}`, hint);
    }
    if (!expression) continue;
    report.attempt(() => {
      if (setting.kind === "number") settings[name] = stored(name, expression, wholeDomain(setting));
      else if (setting.kind === "control") {
        settings[name] = findNamed("control", context.controls, expression, scope, calculator);
      } else if (setting.kind === "target") targets.set(name, calculator.evaluate(expression, scope));
      else {
        const value = calculator.evaluate(expression, scope);
        settings[name] = toStoredList(value, `\`${name}\``, setting, context);
        if (setting.scaledBy) noteBeats(name, setting.scaledBy, value);
      }
    });
  }
  for (const [name, operand] of Object.entries(unit.operands)) {
    const expression = given.get(name);
    if (!expression) continue;
    report.attempt(() => {
      const domain = operandDomain(operand, { settings, sides });
      const isTime = domain.readings.some(({ dimension }) => dimension === "seconds");
      const value = (operand.refinedBy || operand.syncedBy || isTime) && calculator.evaluate(expression, scope);
      const period = value && operand.syncedBy ? periodOf(value, context) : undefined;
      if (value && operand.refinedBy && value.kind === "quantity" && isInTargetUnits(value)) amounts.set(name, value);
      else if (value && operand.syncedBy && period !== undefined) {
        const { max } = unit.settings[operand.syncedBy] as NumberSetting;
        if (!(period > 0 && period <= max)) throw new Mistake(value.origin, `a cycle cannot last ${period} beats`);
        settings[operand.syncedBy] = period;
      } else {
        operands[name] = stored(name, expression, domain);
        if (value && isTime) noteBeats(name, name, value);
      }
    });
  }

  const instruction = { unit, sides, operands, settings };
  const conflict = unit.conflict(useOf(instruction));
  if (conflict) report.error(scope.at(line.head.span), conflict);
  return { line, instruction, targets, amounts, beatTimes, given: new Set(given.keys()) };
}
