// Finds mono units that change the left of a pair, where the right then goes on without them.
import { type Instruction, wiringOf } from "../../vm/program/instruction.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { Finding } from "./finding.ts";

/** What is known of a signal on the stack. */
interface Signal {
  /** For the left of a pair. */
  readonly right?: Signal;
  /** The position of the first mono unit that has changed it since it was made a pair. */
  readonly changedAt?: number;
}

function halfChangedPairs(instructions: readonly Instruction[]): Set<number> {
  const found = new Set<number>();
  // The top is first.
  let stack: Signal[] = [];
  instructions.forEach((instruction, position) => {
    const { needs, growth, calls } = wiringOf(instruction);
    const writes = new Set(calls.flatMap((call) => call.writes));
    for (let depth = 0; instruction.sides === 2 && depth < needs; depth += 2) {
      const { right, changedAt } = stack[depth];
      if (changedAt !== undefined && right === stack[depth + 1]) found.add(changedAt);
    }
    stack = growth > 0 ? [...Array.from({ length: growth }, () => ({})), ...stack] : stack.slice(-growth);
    const { right, changedAt = position } = stack[0] ?? {};
    for (const depth of writes) stack[depth] = {};
    const makesPairs = instruction.sides === 2 || (writes.size === 2 && growth === 1 && needs === 1);
    if (makesPairs) for (const depth of writes) if (depth % 2 === 0) stack[depth] = { right: stack[depth + 1] };
    if (!makesPairs && right && writes.size === 1 && writes.has(0)) stack[0] = { right, changedAt };
  });
  return found;
}

export function checkPairs({ code }: VerifiedProgram): Finding[] {
  return code.flatMap((instructions, instrument) =>
    [...halfChangedPairs(instructions)].map((position): Finding => {
      const { name, monoOnly } = instructions[position].unit;
      const message = `the mono \`${name}\` changes only the left side of this pair`;
      const hint = monoOnly
        ? "move it to before the pair is made"
        : `write \`${name}.s\`, or move it to before the pair is made`;
      return { check: "half_pair", instrument, position, message, hint };
    }),
  );
}
