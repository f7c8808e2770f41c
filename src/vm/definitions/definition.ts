// A unit that a program defines with `.unit`, as the plain data that bytecode holds, and its body as a tree.
import type { FormulaOperation } from "./operations.ts";

export interface UnitDefinition {
  readonly name: string;
  /** What it pops and what it pushes, each from the top of the stack down. */
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly operands: readonly OperandDefinition[];
  readonly settings: readonly SettingDefinition[];
  readonly state: readonly StateDefinition[];
  /** The body's other variables, and the counters of its loops. */
  readonly locals: readonly string[];
  readonly code: StackCode;
}

export interface OperandDefinition {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly initial: number;
  /** 0 is linear, 1 cubic, 2 exponential and 3 whole. */
  readonly curve: number;
  /** What its values measure: 0 for nothing, or else a place among the dimensions, from 1. */
  readonly dimension: number;
}

export interface SettingDefinition {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly initial: number;
  /** Whether it takes any number, and not only whole ones. */
  readonly isExact: boolean;
  /** Names for its values, from 0 up. */
  readonly choices: readonly string[];
}

export interface StateDefinition {
  readonly name: string;
  /** 0 for a single number. */
  readonly length: number;
  /** Whether it outlives notes. */
  readonly isKept: boolean;
}

export interface StackCode {
  readonly opcodes: Uint8Array;
  readonly operands: Uint8Array;
  readonly constants: readonly number[];
}

export type Formula =
  | { readonly kind: "number"; readonly value: number }
  | VariableUse
  | { readonly kind: "operation"; readonly operation: FormulaOperation; readonly operands: readonly Formula[] };

export interface VariableUse {
  readonly kind: "variable";
  readonly name: string;
  readonly index?: Formula;
}

export type BodyStatement =
  | { readonly kind: "set"; readonly target: VariableUse; readonly value: Formula }
  | { readonly kind: "if"; readonly test: Formula; readonly yes: Body; readonly no: Body }
  | {
      readonly kind: "for";
      readonly counter: string;
      readonly from: Formula;
      readonly below: Formula;
      readonly body: Body;
    };

export type Body = readonly BodyStatement[];

export type Declarations = Omit<UnitDefinition, "code">;

/** In the order of the numbers by which stack code refers to them. */
export function variablesOf({ inputs, outputs, operands, settings, state, locals }: Declarations): string[] {
  return [...inputs, ...outputs, ...[...operands, ...settings, ...state].map(({ name }) => name), ...locals];
}

/** A statement's own formulas, in the order in which they are computed. */
export function formulasOf(statement: BodyStatement): Formula[] {
  if (statement.kind === "set") return [...subformulasOf(statement.target), statement.value];
  return statement.kind === "if" ? [statement.test] : [statement.from, statement.below];
}

export function subformulasOf(formula: Formula): readonly Formula[] {
  if (formula.kind === "operation") return formula.operands;
  return formula.kind === "variable" && formula.index ? [formula.index] : [];
}

export function blocksOf(statement: BodyStatement): Body[] {
  if (statement.kind === "set") return [];
  return statement.kind === "if" ? [statement.yes, statement.no] : [statement.body];
}

function namesSetIn(body: Body): string[] {
  return body.flatMap((statement) => [
    ...(statement.kind === "if" ? [] : [statement.kind === "set" ? statement.target.name : statement.counter]),
    ...blocksOf(statement).flatMap(namesSetIn),
  ]);
}

/** The order in which assembly stores locals. It depends only on the tree, so a disassembly gives the same bytes. */
export function inOrderOfSetting(locals: readonly string[], body: Body): string[] {
  return [...new Set(namesSetIn(body))].filter((name) => locals.includes(name));
}
