// Other tools let a stack run dry or end full. Here zeros and pops are written out, so that the code verifies.
import { FULL } from "../units/kit/routines.ts";
import { plural } from "../vm/errors.ts";
import { mnemonicOf, wiringOf } from "../vm/program/instruction.ts";
import { nodeOf, type PatchInstrument, type PatchNode, type Warn } from "./patch.ts";

/** `zerosIn` names the tool, if it too reads zeros below the bottom of its stack. */
export function balanceStack(instrument: PatchInstrument, warn: Warn, zerosIn?: string): void {
  let depth = 0;
  let zeros = 0;
  for (const node of instrument.nodes) {
    const { instruction } = node;
    if (!instruction) continue;
    const { needs, growth } = wiringOf(instruction);
    if (needs > depth) {
      const shortage = `${mnemonicOf(instruction)} in ${instrument.name} needs ${plural(needs, "signal")} and gets ${depth}`;
      warn(node.entry, `${shortage}; the rest are zeros${zerosIn ? `, as in ${zerosIn}` : ""}`);
      const sendsOneSignal = node.link && !growth && depth === 1;
      if (sendsOneSignal) node.instruction = { ...instruction, sides: 1 };
      else [zeros, depth] = [zeros + needs - depth, needs];
    }
    depth += growth;
  }
  if (depth > zeros) {
    const surplus = `${instrument.name} leaves ${plural(depth - zeros, "signal")} on the stack`;
    warn(instrument.entry, `${surplus}; each instrument has its own here, so a \`pop\` drops each`);
  }

  const filler = (count: number, name: string, operands: Record<string, number>, comment: string): PatchNode[] =>
    Array.from({ length: count }, () => nodeOf(instrument.entry, name, operands, comment));
  const whyZero = zerosIn ? `a zero that ${zerosIn} reads below its stack` : "a missing signal";
  instrument.nodes = [
    ...filler(zeros, "loadval", { value: FULL / 2 }, whyZero),
    ...instrument.nodes,
    ...filler(depth, "pop", {}, "left over"),
  ];
}
