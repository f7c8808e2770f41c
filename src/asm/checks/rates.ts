// Finds sends and curves to a rate that is a note value, which they cannot move.
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { Finding } from "./finding.ts";

export function checkRates({ code, sends }: VerifiedProgram): Finding[] {
  return sends.all.flatMap(({ instrument, position, receiver, target }): Finding[] => {
    const { unit, settings } = code[receiver][target.unit];
    const port = unit.portNames[target.port];
    if (!settings[unit.operands[port]?.syncedBy ?? ""]) return [];
    const message = `this does nothing, since the \`${unit.name}\` keeps to the beat`;
    return [{ check: "fixed_rate", instrument, position, message, hint: `write its \`${port}\` in Hz` }];
  });
}
