// From the lines of instruments to their instructions.

import { MODE } from "../../units/kit/machine.ts";
import { choice } from "../../units/kit/settings.ts";
import type { Code, Instruction, Target } from "../../vm/program/instruction.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { placeholderName } from "../../vm/program/program.ts";
import type { UnitFinder } from "../definitions/unit-finder.ts";
import { Mistake } from "../diagnostics.ts";
import type { Expansion, InstrumentLines } from "../expand/expand.ts";
import type { Scope } from "../expand/scope.ts";
import type { Expression } from "../syntax/tree.ts";
import { wholeDomain } from "../values/domains.ts";
import { portChangeFor, withAmount } from "../values/send-amounts.ts";
import { type Assembling, toStored } from "../values/stored-values.ts";
import { readDirective } from "./directives.ts";
import { checkStack } from "./stack-check.ts";
import { type DraftInstrument, TargetFinder } from "./targets.ts";
import { type Draft, draftInstruction } from "./unit-lines.ts";

export function draftInstruments(
  { instruments, macros }: Expansion,
  finder: UnitFinder,
  context: Assembling,
): DraftInstrument[] {
  const { calculator, report } = context;
  const names = new Set<string>();
  const macroNames = macros.names;

  function readMode(expression: Expression, scope: Scope): number {
    return toStored(calculator.evaluate(expression, scope), "the mode", wholeDomain(choice(MODE, "")), context);
  }

  function readHeading(lines: InstrumentLines, heading: { name: string; voices: number; mode: number }): void {
    const { scope } = lines;
    const { subject, options } = readDirective(lines, "NAME voices=1", ["voices", "mode"]);
    heading.name = calculator.name(subject, scope);
    if (names.has(heading.name)) {
      throw new Mistake(scope.at(subject.span), `there is already an instrument called \`${heading.name}\``);
    }
    names.add(heading.name);
    const voices = options.get("voices");
    const range = { min: 1, max: LIMITS.instrumentVoices.max };
    if (voices) heading.voices = calculator.number(calculator.evaluate(voices, scope), "`voices`", range);
    for (const line of lines.modes) heading.mode = readMode(readDirective(line, "mono").subject, line.scope);
    const mode = options.get("mode");
    if (mode) heading.mode = readMode(mode, scope);
  }

  return instruments.map((lines, index) => {
    const heading = { name: placeholderName("instrument", index), voices: 1, mode: MODE.poly };
    report.attempt(() => readHeading(lines, heading));
    const drafts = lines.lines.map((line) => report.attempt(() => draftInstruction(line, finder, macroNames, context)));
    if (lines.isWhole && drafts.every(Boolean)) checkStack(heading.name, drafts as Draft[], report);
    return { ...heading, scope: lines.inner, drafts };
  });
}

/** Fills in the targets. The result is complete only if no mistake has been reported. */
export function linkInstruments(instruments: readonly DraftInstrument[], { calculator, report }: Assembling): Code {
  const finder = new TargetFinder(instruments, calculator);
  const link = ({ instruction, targets, amounts, line }: Draft): Instruction => {
    const found = new Map(
      [...targets].map(([name, value]) => [name, report.attempt(() => finder.find(value, line.instrument))]),
    );
    let linked = { ...instruction, settings: { ...instruction.settings, ...Object.fromEntries(found) } } as Instruction;
    const [target] = found.values();
    const receiver = target && instruments[target.instrument ?? line.instrument].drafts[target.unit];
    for (const [name, value] of receiver ? amounts : []) {
      const change = report.attempt(() =>
        portChangeFor(value, (receiver as Draft).instruction, (target as Target).port),
      );
      linked = withAmount(linked, name, change ?? 0);
    }
    return linked;
  };
  return instruments.map(({ drafts }) => drafts.flatMap((draft) => (draft ? [link(draft)] : [])));
}
