// Each unit with its bytes, the stack's depth after it, and what its arguments became.
import { type Instruction, mnemonicOf, type Target, wiringOf } from "../../vm/program/instruction.ts";
import type { Program } from "../../vm/program/program.ts";
import { encodingOf } from "../../vm/program/streams.ts";
import { verify } from "../../vm/program/verify.ts";
import { type Origin, outermost } from "../diagnostics.ts";
import { bareText, type Domain, operandDomain, realText, spell, wholeDomain } from "../values/domains.ts";
import { spellList } from "./spelling.ts";
import { targetText, usableNames } from "./usable-names.ts";

const LISTED_DIGITS = 4;

function withMeaning(domain: Domain, stored: number): string {
  return domain.readings.length && !domain.bare.toReal
    ? `${bareText(domain, stored)} (${realText(domain.readings[0], stored, LISTED_DIGITS)})`
    : spell(domain, stored);
}

function argumentTexts(instruction: Instruction, describeTarget: (target: Target) => string): string[] {
  const { unit } = instruction;
  const operands = Object.entries(unit.operands).map(
    ([name, operand]) => `${name}=${withMeaning(operandDomain(operand, instruction), instruction.operands[name])}`,
  );
  const settings = Object.entries(unit.settings).flatMap(([name, setting]) => {
    const value = instruction.settings[name];
    if (setting.kind === "target") return `${name}=${describeTarget(value as Target)}`;
    if (setting.kind === "control") return `${name}=${value}`;
    if (setting.kind === "number") return `${name}=${withMeaning(wholeDomain(setting), value as number)}`;
    if (!setting.item.scales) return `${name}=${spellList(setting, value as number[])}`;
    return `${name}=${(value as number[]).map((item) => withMeaning(wholeDomain(setting.item), item)).join()}`;
  });
  return [...operands, ...settings];
}

function hex(bytes: Iterable<number>): string {
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** With `origins`, rows have the numbers of their source lines. */
export function listing(program: Program, origins?: readonly (readonly Origin[])[]): string {
  const verified = verify(program);
  const { code } = verified;
  const names = usableNames(verified);
  let operandOffset = 0;
  const table = code.map((instructions, index) => {
    let depth = 0;
    return instructions.map((instruction, position) => {
      const origin = origins?.[index][position];
      const { opcodes, operandBytes } = encodingOf(instruction);
      const operands = program.operands.subarray(operandOffset, operandOffset + operandBytes);
      operandOffset += operands.length;
      depth += wiringOf(instruction).growth;
      return [
        origin ? String(outermost(origin).line) : "",
        hex(opcodes),
        hex(operands),
        String(depth),
        mnemonicOf(instruction),
        argumentTexts(instruction, (target) => targetText(target, index, code, names)).join(" "),
      ];
    });
  });
  const heading = ["line", "op", "operands", "stack", "unit", "arguments"];
  const widths = heading.map((title, column) =>
    table.flat().reduce((widest, row) => Math.max(widest, row[column].length), title.length),
  );
  const rowText = (row: readonly string[]): string =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd();
  const sections = table.map((rows, index) =>
    [`.instrument ${names.instruments[index]}`, ...rows.map(rowText)].join("\n"),
  );
  return `${[rowText(heading), ...sections].join("\n\n")}\n`;
}
