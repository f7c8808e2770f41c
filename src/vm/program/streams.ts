// Between instructions and the opcode stream, the operand stream and the tables.
import type { Unit } from "../../units/kit/define.ts";
import { largestStored, widthOf } from "../../units/kit/operands.ts";
import type { ListSetting, Setting, WholeRange } from "../../units/kit/settings.ts";
import { units as builtInUnits } from "../../units/registry.ts";
import { InputError } from "../errors.ts";
import { ByteReader, ByteWriter } from "../ibc/bytes.ts";
import type { Code, Instruction, SettingValue, Target } from "./instruction.ts";
import { pastLimit } from "./limits.ts";
import type { Program } from "./program.ts";

export type Streams = Pick<Program, "opcodes" | "operands" | "tables">;

export const END_OF_INSTRUMENT = 0;
const TABLE_INDEX_BYTES = 2;
const TARGET_BYTES = 4;

/** Stands for any of the units that a program brings. The next byte of the operand stream says which. */
const OWN_UNIT = 0xfe;

/** The built-in units, and then the program's own. */
export function unitTableOf({ records = [] }: Pick<Program, "records">): readonly Unit[] {
  return [...builtInUnits, ...records];
}

export function isOwnUnit(unit: Unit): boolean {
  return !builtInUnits.includes(unit);
}

export function opcodeOf({ unit, sides }: Pick<Instruction, "unit" | "sides">): number {
  return (isOwnUnit(unit) ? OWN_UNIT : 2 * (builtInUnits.indexOf(unit) + 1)) + (sides - 1);
}

function bytesOf(setting: Setting): number {
  if (setting.kind === "list") return TABLE_INDEX_BYTES;
  if (setting.kind === "target") return TARGET_BYTES;
  if (setting.kind === "control") return 1;
  return setting.max - setting.min > 0xff ? 2 : 1;
}

/** How much of the operand stream each use of a unit takes. */
export function operandBytesOf(unit: Unit): number {
  const widths = [...Object.values(unit.operands).map(widthOf), ...Object.values(unit.settings).map(bytesOf)];
  return widths.reduce((a, b) => a + b, Number(isOwnUnit(unit)));
}

/** Equal lists share a table. */
export function encodeStreams(code: Code, unitTable = builtInUnits): Streams {
  const opcodes = new ByteWriter();
  const operands = new ByteWriter();
  const tables = new Map<string, { index: number; items: readonly number[] }>();

  function tableIndex(items: readonly number[]): number {
    const table = tables.get(items.join()) ?? { index: tables.size, items };
    tables.set(items.join(), table);
    return table.index;
  }

  function writeSetting(setting: Setting, value: SettingValue): void {
    if (setting.kind === "number") operands.fixed((value as number) - setting.min, bytesOf(setting));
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
      opcodes.byte(opcodeOf(instruction));
      if (isOwnUnit(unit)) operands.byte(unitTable.indexOf(unit) - builtInUnits.length);
      for (const [name, operand] of Object.entries(unit.operands)) {
        operands.fixed(instruction.operands[name], widthOf(operand));
      }
      for (const [name, setting] of Object.entries(unit.settings)) writeSetting(setting, instruction.settings[name]);
    }
    opcodes.fixed(END_OF_INSTRUMENT, 1);
  }
  return {
    opcodes: opcodes.finish(),
    operands: operands.finish(),
    tables: [...tables.values()].map(({ items }) => items),
  };
}

/** Refuses streams that are malformed or hold a setting outside its range. */
export function decodeStreams(program: Program, unitTable = unitTableOf(program)): Code {
  const { opcodes, operands, tables } = program;
  const reader = new ByteReader(operands, "the operand stream");
  const code: Instruction[][] = [[]];
  const excess = pastLimit("units", opcodes.filter((opcode) => opcode !== END_OF_INSTRUMENT).length);
  if (excess) throw new InputError(excess);
  let listItemCount = 0;

  function checkRange(subject: string, value: number, { min, max }: WholeRange): number {
    if (Number.isInteger(value) && value >= min && value <= max) return value;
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
    if (setting.kind === "number") return checkRange(subject, reader.fixed(bytesOf(setting)) + setting.min, setting);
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
    const values: Record<string, number> = {};
    const settings: Record<string, SettingValue> = {};
    for (const name in unit.operands) values[name] = readOperand(unit, name);
    for (const name in unit.settings) settings[name] = readSetting(`${unit.name}.${name}`, unit.settings[name]);
    return { unit, sides, operands: values, settings };
  }

  opcodes.forEach((opcode, position) => {
    if (opcode === END_OF_INSTRUMENT) code.push([]);
    else code[code.length - 1].push(readInstruction(opcode, position));
  });
  if (code.pop()?.length) throw new InputError("the opcode stream ends inside an instrument");
  if (reader.remaining) reader.fail("has bytes that no opcode uses");
  return code;
}
