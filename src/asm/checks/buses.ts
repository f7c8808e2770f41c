// Finds signals that go to only one speaker, to a bus that nothing reads, or come from one that nothing writes.
import { aux, BUS, busIn, out, outaux } from "../../units/stack/buses.ts";
import { type Instruction, isEffect, mnemonicOf } from "../../vm/program/instruction.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { Finding } from "./finding.ts";

const [LEFT_SPEAKER, RIGHT_SPEAKER] = [BUS.master, BUS.master + 1];

function busName(bus: number): string {
  const name = Object.entries(BUS).find(([, left]) => left === bus - (bus % 2))?.[0];
  return bus % 2 ? `the right side of \`${name}\`` : `\`${name}\``;
}

function sidesOf(bus: number, { sides }: Instruction): number[] {
  return sides === 2 ? [bus, bus + 1] : [bus];
}

/** `isSentTo` says whether a port is moved, and so whether a gain of 0 can rise. */
function busesWritten(instruction: Instruction, isSentTo: (port: string) => boolean): number[] {
  const { unit, operands, settings } = instruction;
  const through = (gain: string, bus: number): number[] =>
    operands[gain] || isSentTo(gain) ? sidesOf(bus, instruction) : [];
  if (unit === outaux) return [...through("outgain", BUS.master), ...through("auxgain", BUS.aux1)];
  return unit === out || unit === aux ? through("gain", (settings.channel as number | undefined) ?? BUS.master) : [];
}

export function checkBuses({ code, sends }: VerifiedProgram): Finding[] {
  const uses = code.flatMap((instructions, instrument) =>
    instructions.map((instruction, position) => ({
      instruction,
      place: { instrument, position },
      reads: instruction.unit === busIn ? sidesOf(instruction.settings.channel as number, instruction) : [],
      writes: busesWritten(
        instruction,
        (port) => sends.into(instrument, position)[instruction.unit.portNames.indexOf(port)].length > 0,
      ),
    })),
  );
  const [read, written] = [new Set(uses.flatMap(({ reads }) => reads)), new Set(uses.flatMap(({ writes }) => writes))];
  // A program that feeds the right side by itself, or takes the left back, is handling the sides apart on purpose.
  const isSplit = uses.some(
    ({ reads, writes }) => String(writes) === `${RIGHT_SPEAKER}` || String(reads) === `${LEFT_SPEAKER}`,
  );
  // A program of effects alone is one that is still to be fed.
  const hasSources = uses.some(({ writes, place }) => writes.length && !isEffect(code[place.instrument]));

  return uses.flatMap(({ instruction, place, reads, writes }): Finding[] => {
    const findings: Finding[] = [];
    const mnemonic = mnemonicOf(instruction);
    if (!isSplit && instruction.unit !== aux && instruction.sides === 1 && writes.includes(LEFT_SPEAKER)) {
      const hint = `put \`pan\` before it, and write \`${mnemonic}.s\``;
      findings.push({
        check: "left_only",
        ...place,
        message: `the mono \`${mnemonic}\` is heard only on the left`,
        hint,
      });
    }
    const toAux = writes.filter((bus) => bus >= BUS.aux1);
    if (toAux.length && !toAux.some((bus) => read.has(bus))) {
      const hint = "an instrument after this one can take it with `in`";
      findings.push({ check: "unread_bus", ...place, message: `nothing reads ${busName(toAux[0])}`, hint });
    }
    if (hasSources && reads.length && !reads.some((bus) => written.has(bus))) {
      const hint = "an instrument before this one can feed it with `aux`";
      findings.push({ check: "unfed_bus", ...place, message: `nothing writes to ${busName(reads[0])}`, hint });
    }
    return findings;
  });
}
