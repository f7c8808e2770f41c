// Sointu reads zeros below the bottom of its stack. Here the zeros are written out, so that the code verifies.
import type { Unit } from "../../units/kit/define.ts";
import { FULL } from "../../units/kit/routines.ts";
import { unitsByName } from "../../units/registry.ts";
import { plural } from "../../vm/errors.ts";
import { defaultInstruction, mnemonicOf, wiringOf } from "../../vm/instruction.ts";
import type { PatchInstrument, PatchNode, Warn } from "./patch.ts";

export function balanceStack(instrument: PatchInstrument, warn: Warn): void {
  let depth = 0;
  let zeros = 0;
  for (const node of instrument.nodes) {
    const { instruction } = node;
    if (!instruction) continue;
    const { needs, growth } = wiringOf(instruction);
    if (needs > depth) {
      warn(
        node.entry,
        `${mnemonicOf(instruction)} in ${instrument.name} needs ${plural(needs, "signal")} and gets ${depth}; the rest are zeros, as in Sointu`,
      );
      const sendsOneSignal = node.link && !growth && depth === 1;
      if (sendsOneSignal) node.instruction = { ...instruction, sides: 1 };
      else [zeros, depth] = [zeros + needs - depth, needs];
    }
    depth += growth;
  }
  if (depth > zeros) {
    const left = plural(depth - zeros, "signal");
    warn(
      instrument.entry,
      `${instrument.name} leaves ${left} on the stack; each instrument has its own here, so a \`pop\` drops each`,
    );
  }

  const filler = (count: number, name: string, operands: Record<string, number>, comment: string): PatchNode[] =>
    Array.from({ length: count }, () => ({
      entry: instrument.entry,
      instruction: { ...defaultInstruction(unitsByName.get(name) as Unit, 1), operands },
      above: [],
      beside: [comment],
    }));
  instrument.nodes = [
    ...filler(zeros, "loadval", { value: FULL / 2 }, "a zero that Sointu reads below its stack"),
    ...instrument.nodes,
    ...filler(depth, "pop", {}, "left over"),
  ];
}
