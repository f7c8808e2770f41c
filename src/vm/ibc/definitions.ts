// A unit's definition in a `.ibc` file.

import type { OperandDefinition, SettingDefinition, UnitDefinition } from "../definitions/definition.ts";
import type { ByteReader, ByteWriter } from "./bytes.ts";

export function writeDefinition(out: ByteWriter, definition: UnitDefinition): void {
  const { name, inputs, outputs, operands, settings, state, locals, code } = definition;
  const writeRange = (argument: OperandDefinition | SettingDefinition): void => {
    out.text(argument.name);
    for (const value of [argument.min, argument.max, argument.initial]) out.double(value);
  };
  out.text(name);
  out.texts(inputs);
  out.texts(outputs);
  out.list(operands, (operand) => {
    writeRange(operand);
    out.raw([operand.curve, operand.dimension]);
  });
  out.list(settings, (setting) => {
    writeRange(setting);
    out.byte(Number(setting.isExact));
    out.texts(setting.choices);
  });
  out.list(state, (field) => {
    out.text(field.name);
    out.unsigned(field.length);
    out.byte(Number(field.isKept));
  });
  out.texts(locals);
  out.block(code.opcodes);
  out.block(code.operands);
  out.list(code.constants, (value) => out.double(value));
}

export function readDefinition(from: ByteReader): UnitDefinition {
  const readRange = () => ({ name: from.text(), min: from.double(), max: from.double(), initial: from.double() });
  const readFlag = (): boolean => [false, true][from.fixed(1)] ?? from.fail("has a flag that is neither 0 nor 1");
  return {
    name: from.text(),
    inputs: from.texts(),
    outputs: from.texts(),
    operands: from.list(() => ({ ...readRange(), curve: from.fixed(1), dimension: from.fixed(1) })),
    settings: from.list(() => ({ ...readRange(), isExact: readFlag(), choices: from.texts() })),
    state: from.list(() => ({ name: from.text(), length: from.unsigned(), isKept: readFlag() })),
    locals: from.texts(),
    code: { opcodes: from.block(), operands: from.block(), constants: from.list(() => from.double()) },
  };
}
