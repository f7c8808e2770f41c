// Writes a unit's definition as a `.unit` block.

import { CURVE } from "../../units/kit/routines.ts";
import type { Dimension } from "../../units/kit/scales.ts";
import { DIMENSIONS } from "../../units/kit/scales.ts";
import type {
  Body,
  BodyStatement,
  Formula,
  OperandDefinition,
  SettingDefinition,
  UnitDefinition,
} from "../../vm/definitions/definition.ts";
import { recordOf } from "../../vm/definitions/operations.ts";
import type { OwnUnit } from "../../vm/definitions/own-unit.ts";
import { exactText } from "../values/quantities.ts";
import type { Row } from "./columns.ts";
import { BODY_STEP, indentFor, layOutRows } from "./columns.ts";

const SUFFIX_OF: Partial<Record<Dimension, string>> = {
  seconds: "s",
  hertz: "Hz",
  decibels: "dB",
  semitones: "st",
  ratio: "x",
};
const COMPOUND = ["+", "-", "*", "/"];
const PRECEDENCE = { conditional: 2, prefix: 14, primary: 15 };

/** In parentheses if it binds less tightly than `least`. */
function formulaText(formula: Formula, least = 0): string {
  const [text, precedence] = textAndPrecedence(formula);
  return precedence < least ? `(${text})` : text;
}

function textAndPrecedence(formula: Formula): [string, number] {
  if (formula.kind === "number")
    return [`${formula.value}`, formula.value < 0 ? PRECEDENCE.prefix : PRECEDENCE.primary];
  if (formula.kind === "variable")
    return [formula.index ? `${formula.name}[${formulaText(formula.index)}]` : formula.name, PRECEDENCE.primary];
  const { operation, operands } = formula;
  const [a, b, c] = operands;
  const { form, symbol, precedence = 0 } = recordOf(operation);
  switch (form) {
    case "name":
      return [operation, PRECEDENCE.primary];
    case "call":
      return [`${operation}(${operands.map((operand) => formulaText(operand)).join(", ")})`, PRECEDENCE.primary];
    case "prefix":
      // `-3` would be read as one number.
      return [symbol + formulaText(a, PRECEDENCE.primary + Number(a.kind === "number")), PRECEDENCE.prefix];
    case "conditional":
      return [
        `${formulaText(a, PRECEDENCE.conditional + 1)} ? ${formulaText(b)} : ${formulaText(c)}`,
        PRECEDENCE.conditional,
      ];
    case "infix": {
      const [left, right] = operation === "**" ? [PRECEDENCE.primary, precedence] : [precedence, precedence + 1];
      return [`${formulaText(a, left)} ${operation} ${formulaText(b, right)}`, precedence];
    }
  }
}

function blockLines(body: Body): string[] {
  return body.flatMap(statementLines).map((line) => " ".repeat(BODY_STEP) + line);
}

/** `a = a + b` is written `a += b`. */
function assignmentText({ target, value }: BodyStatement & { kind: "set" }): string {
  const place = formulaText(target);
  if (value.kind !== "operation" || !COMPOUND.includes(value.operation) || formulaText(value.operands[0]) !== place)
    return `${place} = ${formulaText(value)}`;
  return `${place} ${value.operation}= ${formulaText(value.operands[1])}`;
}

function statementLines(statement: BodyStatement): string[] {
  if (statement.kind === "set") return [assignmentText(statement)];
  if (statement.kind === "for") {
    const { counter, from, below, body } = statement;
    return [`for ${counter} in ${formulaText(from)}..${formulaText(below)}`, ...blockLines(body), "end"];
  }
  const { test, yes, no } = statement;
  const opening = [`if ${formulaText(test)}`, ...blockLines(yes)];
  if (no.length !== 1 || no[0].kind !== "if")
    return [...opening, ...(no.length ? ["else", ...blockLines(no)] : []), "end"];
  const [first, ...rest] = statementLines(no[0]);
  return [...opening, `else ${first}`, ...rest];
}

function rangeWords({ min, max, initial }: OperandDefinition | SettingDefinition, suffix = ""): string[] {
  return Object.entries({ from: min, to: max, default: initial }).map(
    ([option, value]) => `${option}=${exactText(value)}${suffix}`,
  );
}

function declarationRows({ operands, settings, state }: UnitDefinition): Row[] {
  const operandWords = (operand: OperandDefinition): string[] => [
    operand.name,
    ...rangeWords(operand, SUFFIX_OF[DIMENSIONS[operand.dimension - 1]]),
    ...(operand.curve === CURVE.linear ? [] : [Object.keys(CURVE)[operand.curve]]),
  ];
  const settingWords = (setting: SettingDefinition): string[] => {
    const { name, choices, initial, isExact } = setting;
    return choices.length
      ? [name, `choices=${choices}`, `default=${choices[initial]}`]
      : [name, ...rangeWords(setting), ...(isExact ? ["exact"] : [])];
  };
  return [
    ...operands.map((operand) => ({ head: ".operand", arguments: operandWords(operand) })),
    ...settings.map((setting) => ({ head: ".setting", arguments: settingWords(setting) })),
    ...state.map(({ name, length, isKept }) => ({
      head: ".state",
      arguments: [length ? `${name}[${length}]` : name, ...(isKept ? ["kept"] : [])],
    })),
  ];
}

/** `name` is one that no other unit of the program has. */
export function unitLines({ definition, tree }: OwnUnit, name: string): string[] {
  const { inputs, outputs } = definition;
  const heading = [".unit", name, ...inputs, "->", ...outputs].join(" ");
  const body = tree.flatMap(statementLines).map((line) => " ".repeat(indentFor([])) + line);
  return [heading, ...layOutRows(declarationRows(definition)), ...body, ".end"];
}
