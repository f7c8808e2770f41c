// Follows the stack through an instrument, so that a mistake can say what is on it.
import { plural } from "../../vm/errors.ts";
import { mnemonicOf, wiringOf } from "../../vm/program/instruction.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { outermost, type Report } from "../diagnostics.ts";
import type { Draft } from "./unit-lines.ts";

function describe(stack: readonly Draft[]): string {
  const lineOf = ({ line }: Draft): number => outermost(line.scope.at(line.head.span)).line;
  const makers = stack.toReversed().map((draft) => `${mnemonicOf(draft.instruction)} (line ${lineOf(draft)})`);
  return stack.length ? `the stack holds, from the top: ${makers.join(", ")}` : "the stack is empty";
}

export function checkStack(name: string, drafts: readonly Draft[], report: Report): void {
  // Each signal is known by the unit that last wrote it.
  const stack: Draft[] = [];
  let hasUnderflowed = false;
  for (const draft of drafts) {
    const { instruction, line } = draft;
    const origin = line.scope.at(line.head.span);
    const { needs, growth, calls } = wiringOf(instruction);
    if (needs > stack.length) {
      const fitsMono = instruction.sides === 2 && wiringOf({ ...instruction, sides: 1 }).needs <= stack.length;
      const fix = fitsMono
        ? `make a pair with \`pan\` first, or use the mono \`${instruction.unit.name}\``
        : "put a source before it";
      const message = `stack underflow: \`${mnemonicOf(instruction)}\` needs ${plural(needs, "signal")}, but gets ${stack.length}`;
      report.error(origin, message, `${describe(stack)}; ${fix}`);
      hasUnderflowed = true;
      while (stack.length < needs) stack.unshift(draft);
    }
    stack.length += growth;
    for (const depth of calls.flatMap(({ writes }) => writes)) stack[stack.length - 1 - depth] = draft;
    const excess = pastLimit("stackDepth", stack.length);
    if (excess) {
      report.error(origin, excess);
      return;
    }
  }
  if (!stack.length || hasUnderflowed) return;
  const { line } = stack[stack.length - 1];
  const message = `\`${name}\` ends with ${plural(stack.length, "signal")} left over`;
  const hint = `${describe(stack)}; every signal must reach an \`out\`, a \`pop\` or a \`send\` with \`pop\``;
  report.error(line.scope.at(line.head.span), message, hint);
}
