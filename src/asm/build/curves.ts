// What the lines of a `.form` and of `.automation` share: a subject, and the points of its curve.
import { VALUE_DIVISOR } from "../../units/kit/breakpoints.ts";
import { fullOf, type Operand } from "../../units/kit/operands.ts";
import { CURVE } from "../../units/kit/routines.ts";
import type { Instruction, Target } from "../../vm/program/instruction.ts";
import { Mistake, type Origin } from "../diagnostics.ts";
import type { Scope } from "../expand/scope.ts";
import { type Path, soleWord, type UseLine } from "../syntax/tree.ts";
import { type ArgumentValue, type Calculator, itemsOf } from "../values/calculator.ts";
import { type Domain, operandDomain, wholeDomain } from "../values/domains.ts";
import type { DraftInstrument, TargetFinder } from "./targets.ts";

/** A unit that the assembler puts at the head of an instrument. */
export interface AddedUnit {
  readonly instrument: number;
  readonly instruction: Instruction;
  readonly origin: Origin;
}

export interface CurveLine {
  readonly origin: Origin;
  readonly points: readonly ArgumentValue[];
  readonly hasSteps: boolean;
  readonly isRelative: boolean;
}

/** How the values of a curve are written for one port. */
export interface PortScale {
  readonly name: string;
  readonly domain: Domain;
  /** Whole numbers step. */
  readonly isWhole: boolean;
  /** From the stored value of a point to what the curve holds, and back. */
  toPort(stored: number): number;
  fromPort(held: number): number;
}

const SHARE_OF_RANGE = wholeDomain({ min: -VALUE_DIVISOR, max: VALUE_DIVISOR, divisor: VALUE_DIVISOR });
const FLAGS = ["steps", "relative"];

export function readCurveLine(
  { head, arguments: given }: UseLine,
  scope: Scope,
  usage: string,
  calculator: Calculator,
): CurveLine {
  const origin = scope.at(head.span);
  const words = given.map(({ value }) => soleWord(value)?.text.toLowerCase() ?? "");
  const points = given
    .filter((_, index) => !FLAGS.includes(words[index]))
    .flatMap(({ value }) => itemsOf(calculator.evaluate(value, scope)));
  if (!points.length || given.some(({ name }) => name)) {
    throw new Mistake(origin, "a curve is a port and its points", `write it like \`${usage}\``);
  }
  return { origin, points, hasSteps: words.includes("steps"), isRelative: words.includes("relative") };
}

/** Returns nothing if the unit that it names has a mistake of its own. */
export function findCurvePort(
  path: Path,
  scope: Scope,
  finder: TargetFinder,
  instruments: readonly DraftInstrument[],
): { instrument: number; target: Target; receiver: Instruction } | undefined {
  const origin = scope.at(path.span);
  if (path.index) throw new Mistake(origin, "a curve moves all the voices of an instrument alike");
  const found = finder.find({ kind: "path", origin, path, scope }, -1);
  if (found?.instrument === undefined) return undefined;
  const { instrument, unit, port } = found;
  const receiver = instruments[instrument].drafts[unit]?.instruction as Instruction;
  return { instrument, target: { voice: 0, unit, port }, receiver };
}

/** A port adds to its operand, so a curve holds the difference from what the unit's own line says. */
export function portScale(receiver: Instruction, port: number, isRelative: boolean): PortScale {
  const name = receiver.unit.portNames[port];
  const operand: Operand | undefined = receiver.unit.operands[name];
  const isAbsolute = operand && !isRelative;
  const [base, step] = isAbsolute ? [receiver.operands[name], VALUE_DIVISOR / fullOf(operand)] : [0, 1];
  return {
    name,
    domain: isAbsolute ? operandDomain(operand, receiver) : SHARE_OF_RANGE,
    isWhole: operand?.range?.curve === CURVE.whole,
    toPort: (stored) => (stored - base) * step,
    fromPort: (held) => held / step + base,
  };
}
