// The names under which a program's parts are written as text.

import type { Unit } from "../../units/kit/define.ts";
import { isDefined } from "../../vm/definitions/own-unit.ts";
import type { Code, Target } from "../../vm/program/instruction.ts";
import { toName, UniqueNames } from "../../vm/program/names.ts";
import { instrumentName, placeholderName } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";

/** Names that are sure to assemble, whatever the program holds. */
export interface UsableNames {
  readonly instruments: readonly string[];
  readonly labels: readonly (readonly string[])[];
  readonly patterns: readonly string[];
  /** Of the units that the program defines. */
  readonly units: ReadonlyMap<Unit, string>;
}

/** Renames those that repeat an earlier name. Empty names stay empty. */
function distinct(names: readonly string[]): string[] {
  const unique = new UniqueNames();
  return names.map((name) => name && unique.take(name));
}

export function usableNames({ program, code, units, sends }: VerifiedProgram): UsableNames {
  const targeted = code.map(() => new Set<number>());
  for (const { receiver, target } of sends.all) targeted[receiver].add(target.unit);
  // The built-in units come first, so they keep their names.
  const unitNames = distinct(units.map(({ name }) => name));
  const { names, score } = program;
  return {
    units: new Map(units.flatMap((unit, at) => (isDefined(unit) ? [[unit, unitNames[at]]] : []))),
    instruments: distinct(
      code.map((_, at) => toName(instrumentName(program, at)) || placeholderName("instrument", at)),
    ),
    labels: code.map((instructions, instrument) => {
      const fallback = (at: number): string => (targeted[instrument].has(at) ? placeholderName("unit", at) : "");
      return distinct(instructions.map((_, at) => toName(names?.labels[instrument]?.[at] ?? "") || fallback(at)));
    }),
    patterns: distinct(
      score.patterns.map((_, at) => toName(names?.patterns[at] ?? "") || placeholderName("pattern", at)),
    ),
  };
}

export function targetText(target: Target, sender: number, code: Code, names: UsableNames): string {
  const { instrument = sender, voice, unit, port } = target;
  const owner = target.instrument === undefined ? "" : `${names.instruments[instrument]}${voice ? `[${voice}]` : ""}.`;
  return `${owner}${names.labels[instrument][unit]}.${code[instrument][unit].unit.portNames[port]}`;
}
