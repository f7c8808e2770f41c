// How much of each delay line its unit can still read, which is all of it that a snapshot has to hold.
import { operandValues, tickSettings, wiringOf } from "../../program/instruction.ts";
import type { VerifiedProgram } from "../../program/verify.ts";
import type { ProgramImage } from "../image.ts";

export function lookBacksOf({ code, sends }: VerifiedProgram): ProgramImage["lookBacks"] {
  const entries = code.flatMap((instructions, instrument) =>
    instructions.flatMap((instruction, position) => {
      const { unit, sides } = instruction;
      if (!unit.lookBack) return [];
      const [operands, arrivals] = [operandValues(instruction), sends.into(instrument, position)];
      const ports = unit.portNames.map((name, port) => [
        name,
        arrivals[port].length ? Number.NaN : (operands[name] ?? 0),
      ]);
      const values = { ...tickSettings(instruction), ...Object.fromEntries(ports), sides };
      return wiringOf(instruction).calls.map(({ side }, call) => [
        `${instrument}.${position}.${call}`,
        unit.lookBack?.({ ...values, side }),
      ]);
    }),
  );
  return Object.fromEntries(entries);
}
