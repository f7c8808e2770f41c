// Between instructions and the opcode stream, the operand stream and the tables.
import type { Unit } from "../../units/kit/define.ts";
import { BYTES_OF } from "../../units/kit/fields.ts";
import type { Operand } from "../../units/kit/operands.ts";
import { largestStored, widthOf } from "../../units/kit/operands.ts";
import type { ListSetting, Setting, WholeRange } from "../../units/kit/settings.ts";
import { units as builtInUnits } from "../../units/registry.ts";
import { isDefined, verifyDefinition } from "../definitions/own-unit.ts";
import { InputError } from "../errors.ts";
import { ByteReader, ByteWriter } from "../ibc/bytes.ts";
import type { Code, Instruction, SettingValue, Target } from "./instruction.ts";
import { pastLimit } from "./limits.ts";
import type { Program } from "./program.ts";

export type Streams = Pick<Program, "opcodes" | "operands" | "tables" | "units" | "records">;

export const END_OF_INSTRUMENT = 0;
/** Stands before an opcode whose added arguments are stored too. */
export const EXTENDED = 1;
const TABLE_INDEX_BYTES = 2;
const TARGET_BYTES = 4;

/** Stands for any of the units that a program brings. The next byte of the operand stream says which. */
const OWN_UNIT = 0xfe;

/** The built-in units, and then the program's own, which it verifies. */
export function unitTableOf({ units = [], records = [] }: Pick<Program, "units" | "records">): readonly Unit[] {
  const excess = pastLimit("ownUnits", units.length);
  if (excess) throw new InputError(excess);
  return [...builtInUnits, ...units.map(verifyDefinition), ...records];
}

export function isOwnUnit(unit: Unit): boolean {
  return !builtInUnits.includes(unit);
}

export function opcodeOf({ unit, sides }: Pick<Instruction, "unit" | "sides">): number {
  return (isOwnUnit(unit) ? OWN_UNIT : 2 * (builtInUnits.indexOf(unit) + 1)) + (sides - 1);
}

export function bytesOfArgument(argument: Operand | Setting): number {
  if (!("kind" in argument)) return widthOf(argument);
  if (argument.kind === "list") return TABLE_INDEX_BYTES;
  if (argument.kind === "target") return TARGET_BYTES;
  if (argument.kind === "control") return 1;
  if (argument.isExact) return BYTES_OF.f64;
  return argument.max - argument.min > 0xff ? 2 : 1;
}

type NamedArgument = [name: string, argument: Operand | Setting];

const argumentOrders = new WeakMap<Unit, readonly NamedArgument[][]>();

/** In the order of the operand stream. */
export function storedArguments(unit: Unit, isExtended: boolean): readonly NamedArgument[] {
  if (!argumentOrders.has(unit)) {
    const all: NamedArgument[] = [...Object.entries(unit.operands), ...Object.entries(unit.settings)];
    const original = all.filter(([, { isAdded }]) => !isAdded);
    argumentOrders.set(unit, [original, [...original, ...all.filter(([, { isAdded }]) => isAdded)]]);
  }
  return (argumentOrders.get(unit) as NamedArgument[][])[Number(isExtended)];
}

function needsExtending({ unit, operands, settings }: Instruction): boolean {
  return storedArguments(unit, true).some(
    ([name, argument]) =>
      argument.isAdded && "default" in argument && `${operands[name] ?? settings[name]}` !== `${argument.default}`,
  );
}

/** The bytes that an instruction takes in the opcode stream, and the count of those in the operand stream. */
export function encodingOf(instruction: Instruction): { opcodes: number[]; operandBytes: number } {
  const { unit } = instruction;
  const isExtended = needsExtending(instruction);
  return {
    opcodes: [...(isExtended ? [EXTENDED] : []), opcodeOf(instruction)],
    operandBytes: storedArguments(unit, isExtended).reduce(
      (sum, [, argument]) => sum + bytesOfArgument(argument),
      Number(isOwnUnit(unit)),
    ),
  };
}

/** Equal lists share a table. Of the units that are not built in, those that the code uses come along. */
export function encodeStreams(code: Code): Streams {
  const own = [...new Set(code.flat().map(({ unit }) => unit))].filter(isOwnUnit);
  const [defined, records] = [own.filter(isDefined), own.filter((unit) => !isDefined(unit))];
  const ownTable = [...defined, ...records];
  const opcodes = new ByteWriter();
  const operands = new ByteWriter();
  const tables = new Map<string, { index: number; items: readonly number[] }>();

  function tableIndex(items: readonly number[]): number {
    const table = tables.get(items.join()) ?? { index: tables.size, items };
    tables.set(items.join(), table);
    return table.index;
  }

  function writeSetting(setting: Setting, value: SettingValue): void {
    if (setting.kind === "number" && setting.isExact) operands.double(value as number);
    else if (setting.kind === "number") operands.fixed((value as number) - setting.min, bytesOfArgument(setting));
    else if (setting.kind === "control") operands.byte(value as number);
    else if (setting.kind === "list") operands.fixed(tableIndex(value as number[]), TABLE_INDEX_BYTES);
    else {
      const { instrument = -1, voice, unit, port } = value as Target;
      operands.raw([instrument + 1, voice, unit, port]);
    }
  }

  for (const instructions of code) {
    for (const instruction of instructions) {
      const { unit } = instruction;
      const isExtended = needsExtending(instruction);
      if (isExtended) opcodes.byte(EXTENDED);
      opcodes.byte(opcodeOf(instruction));
      if (isOwnUnit(unit)) operands.byte(ownTable.indexOf(unit));
      for (const [name, argument] of storedArguments(unit, isExtended)) {
        if ("kind" in argument) writeSetting(argument, instruction.settings[name]);
        else operands.fixed(instruction.operands[name], widthOf(argument));
      }
    }
    opcodes.fixed(END_OF_INSTRUMENT, 1);
  }
  return {
    opcodes: opcodes.finish(),
    operands: operands.finish(),
    tables: [...tables.values()].map(({ items }) => items),
    ...(defined.length && { units: defined.map(({ definition }) => definition) }),
    ...(records.length && { records }),
  };
}

/** Refuses streams that are malformed or hold a setting outside its range. */
export function decodeStreams(program: Program, unitTable = unitTableOf(program)): Code {
  const { opcodes, operands, tables } = program;
  const reader = new ByteReader(operands, "the operand stream");
  const code: Instruction[][] = [[]];
  const excess = pastLimit("units", opcodes.filter((opcode) => opcode > EXTENDED).length);
  if (excess) throw new InputError(excess);
  let listItemCount = 0;

  function checkRange(subject: string, value: number, { min, max, isExact }: WholeRange): number {
    if ((isExact || Number.isInteger(value)) && value >= min && value <= max) return value;
    return reader.fail(`gives ${subject} the value ${value}, outside ${min} to ${max},`);
  }

  function readOperand(unit: Unit, name: string): number {
    const operand = unit.operands[name];
    const [stored, max] = [reader.fixed(widthOf(operand)), largestStored(operand)];
    return stored <= max ? stored : checkRange(`${unit.name}.${name}`, stored, { min: 0, max });
  }

  function readList(subject: string, { at, item, minLength, maxLength }: ListSetting): readonly number[] {
    const items = tables[reader.fixed(TABLE_INDEX_BYTES)] ?? reader.fail(`gives ${subject} a table that is missing`);
    checkRange(`the length of ${subject}`, items.length / (at ? 2 : 1), { min: minLength, max: maxLength });
    // Every use counts, since sharing a list is free to write and not to run.
    listItemCount += items.length;
    const listExcess = pastLimit("listItems", listItemCount);
    if (listExcess) throw new InputError(listExcess);
    items.forEach((value, index) => {
      checkRange(
        subject,
        value,
        at && index % 2 === 0 ? { min: Math.max(at.min, items[index - 2] ?? at.min), max: at.max } : item,
      );
    });
    return items;
  }

  function readSetting(subject: string, setting: Setting): SettingValue {
    if (setting.kind === "number") {
      const value = setting.isExact ? reader.double() : reader.fixed(bytesOfArgument(setting)) + setting.min;
      return checkRange(subject, value, setting);
    }
    if (setting.kind === "control") return reader.fixed(1);
    if (setting.kind === "target") {
      const [instrument, voice, unit, port] = reader.raw(TARGET_BYTES);
      return instrument ? { instrument: instrument - 1, voice, unit, port } : { voice, unit, port };
    }
    return readList(subject, setting);
  }

  function readInstruction(opcode: number, position: number): Instruction {
    const unit = opcode < OWN_UNIT ? builtInUnits[(opcode >> 1) - 1] : unitTable[builtInUnits.length + reader.fixed(1)];
    const sides = (opcode & 1) + 1;
    if (!unit || (unit.monoOnly && sides === 2)) {
      throw new InputError(`the opcode stream has an unknown opcode, ${opcode}, at byte ${position}`);
    }
    const isExtended = opcodes[position - 1] === EXTENDED;
    const values: Record<string, number> = {};
    const settings: Record<string, SettingValue> = {};
    for (const [name, argument] of storedArguments(unit, true)) {
      const isStored = isExtended || !argument.isAdded;
      if (!("kind" in argument)) values[name] = isStored ? readOperand(unit, name) : argument.default;
      else
        settings[name] =
          isStored || !("default" in argument) ? readSetting(`${unit.name}.${name}`, argument) : argument.default;
    }
    return { unit, sides, operands: values, settings };
  }

  opcodes.forEach((opcode, position) => {
    if (opcode === END_OF_INSTRUMENT) code.push([]);
    else if (opcode !== EXTENDED || !(opcodes[position + 1] > EXTENDED))
      code[code.length - 1].push(readInstruction(opcode, position));
  });
  if (code.pop()?.length) throw new InputError("the opcode stream ends inside an instrument");
  if (reader.remaining) reader.fail("has bytes that no opcode uses");
  return code;
}
