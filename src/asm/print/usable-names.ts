// The names under which a program's parts are written as text.
import { type Code, type Target, targetsOf } from "../../vm/program/instruction.ts";
import { toName, UniqueNames } from "../../vm/program/names.ts";
import { instrumentName, type Program, placeholderName } from "../../vm/program/program.ts";

/** Names that are sure to assemble, whatever the program holds. */
export interface UsableNames {
  readonly instruments: readonly string[];
  readonly labels: readonly (readonly string[])[];
  readonly patterns: readonly string[];
}

export function usableNames(program: Program, code: Code): UsableNames {
  const targeted = code.map(() => new Set<number>());
  code.forEach((instructions, sender) => {
    for (const { instrument = sender, unit } of instructions.flatMap(targetsOf)) targeted[instrument].add(unit);
  });
  const usable = (
    count: number,
    nameOf: (index: number) => string | undefined,
    fallback: (index: number) => string,
  ): string[] => {
    const unique = new UniqueNames();
    const names = Array.from({ length: count }, (_, index) => toName(nameOf(index) ?? "") || fallback(index));
    return names.map((name) => name && unique.take(name));
  };
  const { names } = program;
  return {
    instruments: usable(
      code.length,
      (index) => instrumentName(program, index),
      (index) => placeholderName("instrument", index),
    ),
    labels: code.map(({ length }, instrument) =>
      usable(
        length,
        (index) => names?.labels[instrument]?.[index],
        (index) => (targeted[instrument].has(index) ? placeholderName("unit", index) : ""),
      ),
    ),
    patterns: usable(
      program.score.patterns.length,
      (index) => names?.patterns[index],
      (index) => placeholderName("pattern", index),
    ),
  };
}

export function targetText(target: Target, sender: number, code: Code, names: UsableNames): string {
  const { instrument = sender, voice, unit, port } = target;
  const owner = target.instrument === undefined ? "" : `${names.instruments[instrument]}${voice ? `[${voice}]` : ""}.`;
  return `${owner}${names.labels[instrument][unit]}.${code[instrument][unit].unit.portNames[port]}`;
}
