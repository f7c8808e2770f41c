// From the lines of a `.form` to the units that make each port follow its curve.

import { AT_DIVISOR, VALUE_DIVISOR } from "../../units/kit/breakpoints.ts";
import { fullOf } from "../../units/kit/operands.ts";
import { CURVE } from "../../units/kit/routines.ts";
import { follow } from "../../units/modulation/control.ts";
import { defaultInstruction, type Instruction } from "../../vm/program/instruction.ts";
import { Mistake, type Origin } from "../diagnostics.ts";
import type { ScopedDirective } from "../expand/scope.ts";
import { soleWord, type UseLine } from "../syntax/tree.ts";
import { itemsOf } from "../values/calculator.ts";
import { operandDomain, wholeDomain } from "../values/domains.ts";
import { type Assembling, toStoredPoints } from "../values/stored-values.ts";
import { findNamed, linesOfBlock, readDirective } from "./directives.ts";
import { type DraftInstrument, TargetFinder } from "./targets.ts";

export interface FormCurve {
  readonly instrument: number;
  readonly instruction: Instruction;
  readonly origin: Origin;
}

const USAGE = "lead.cutoff 0:200Hz 1:2kHz";
const POSITION = wholeDomain({ min: 0, max: AT_DIVISOR, divisor: AT_DIVISOR });
const SHARE_OF_RANGE = wholeDomain({ min: -VALUE_DIVISOR, max: VALUE_DIVISOR, divisor: VALUE_DIVISOR });
const FLAGS = ["steps", "relative"];

export function readForm(
  block: ScopedDirective,
  instruments: readonly DraftInstrument[],
  context: Assembling,
): FormCurve[] {
  const { calculator, report } = context;
  const { scope } = block;
  const control = findNamed("control", context.controls, readDirective(block, "CONTROL").subject, scope, calculator);
  const finder = new TargetFinder(instruments, calculator);

  function readCurve({ head, arguments: given }: UseLine): FormCurve | undefined {
    const origin = scope.at(head.span);
    if (head.index) throw new Mistake(origin, "a form moves all the voices of an instrument alike");
    const target = finder.find({ kind: "path", origin, path: head, scope }, -1);
    if (target?.instrument === undefined) return undefined;
    const words = given.map(({ value }) => soleWord(value)?.text.toLowerCase() ?? "");
    const items = given
      .filter((_, index) => !FLAGS.includes(words[index]))
      .flatMap(({ value }) => itemsOf(calculator.evaluate(value, scope)));
    if (!items.length || given.some(({ name }) => name)) {
      throw new Mistake(origin, "a curve is a port and its points", `write it like \`${USAGE}\``);
    }

    const receiver = instruments[target.instrument].drafts[target.unit]?.instruction as Instruction;
    const name = receiver.unit.portNames[target.port];
    const operand = receiver.unit.operands[name];
    const isAbsolute = operand && !words.includes("relative");
    const domain = isAbsolute ? operandDomain(operand, receiver) : SHARE_OF_RANGE;
    // A port adds to its operand, so the curve holds the difference from what the unit's own line says.
    const toPort = (stored: number): number =>
      isAbsolute ? ((stored - receiver.operands[name]) * VALUE_DIVISOR) / fullOf(operand) : stored;
    const points = toStoredPoints(items, `\`${name}\``, POSITION, domain, context).flatMap(([at, stored]) => [
      at,
      toPort(stored),
    ]);
    const steps = Number(words.includes("steps") || operand?.range?.curve === CURVE.whole);
    const settings = { target: { voice: 0, unit: target.unit, port: target.port }, control, points, steps };
    return { instrument: target.instrument, instruction: { ...defaultInstruction(follow, 1), settings }, origin };
  }

  return linesOfBlock(block, USAGE, report).flatMap((line) => report.attempt(() => readCurve(line)) ?? []);
}
