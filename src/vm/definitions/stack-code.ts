// Between a unit's body as a tree and as the stack code that bytecode holds. docs/bytecode.md describes the code.

import { InputError, plural } from "../errors.ts";
import { ByteReader, ByteWriter } from "../ibc/bytes.ts";
import { pastLimit } from "../program/limits.ts";
import type { Body, BodyStatement, Formula, StackCode, VariableUse } from "./definition.ts";
import { blocksOf, formulasOf, subformulasOf } from "./definition.ts";
import { OPERATION_NAMES, recordOf } from "./operations.ts";

/** The opcodes that are not operations. Those from `firstOperation` on follow `FORMULA_OPERATIONS`. */
export const STACK_OPCODE = {
  end: 0,
  if: 1,
  else: 2,
  for: 3,
  number: 4,
  load: 5,
  store: 6,
  loadAt: 7,
  storeAt: 8,
  firstOperation: 16,
};

export function encodeBody(body: Body, variables: readonly string[]): StackCode {
  const [opcodes, operands] = [new ByteWriter(), new ByteWriter()];
  const constants: number[] = [];

  function emit(opcode: number, operand?: number): void {
    opcodes.byte(opcode);
    if (operand !== undefined) operands.unsigned(operand);
  }

  function emitFormula(formula: Formula): void {
    subformulasOf(formula).forEach(emitFormula);
    if (formula.kind === "operation") emit(STACK_OPCODE.firstOperation + OPERATION_NAMES.indexOf(formula.operation));
    else if (formula.kind === "variable")
      emit(formula.index ? STACK_OPCODE.loadAt : STACK_OPCODE.load, variables.indexOf(formula.name));
    else {
      if (!constants.includes(formula.value)) constants.push(formula.value);
      emit(STACK_OPCODE.number, constants.indexOf(formula.value));
    }
  }

  function emitStatement(statement: BodyStatement): void {
    formulasOf(statement).forEach(emitFormula);
    if (statement.kind === "set") {
      emit(
        statement.target.index ? STACK_OPCODE.storeAt : STACK_OPCODE.store,
        variables.indexOf(statement.target.name),
      );
      return;
    }
    const [first, second = []] = blocksOf(statement);
    emit(STACK_OPCODE[statement.kind], statement.kind === "for" ? variables.indexOf(statement.counter) : undefined);
    first.forEach(emitStatement);
    if (second.length) emit(STACK_OPCODE.else);
    second.forEach(emitStatement);
    emit(STACK_OPCODE.end);
  }

  body.forEach(emitStatement);
  return { opcodes: opcodes.finish(), operands: operands.finish(), constants };
}

/** Refuses code that is not well formed. `checkBody` then says whether it makes sense. */
export function decodeBody({ opcodes, operands, constants }: StackCode, variables: readonly string[]): Body {
  const reader = new ByteReader(operands, "its operand stream");
  const stack: { formula: Formula; depth: number }[] = [];
  let position = 0;

  function refuse(cause: string): never {
    throw new InputError(`its code ${cause} at byte ${position - 1}`);
  }

  function checkNesting(depth: number): void {
    const excess = pastLimit("bodyNesting", depth);
    if (excess) refuse(`has ${excess},`);
  }

  function push(count: number, make: (operands: Formula[]) => Formula): void {
    if (stack.length < count) refuse("takes a value from an empty stack");
    const taken = stack.splice(stack.length - count);
    const depth = 1 + Math.max(0, ...taken.map((each) => each.depth));
    checkNesting(depth);
    stack.push({ formula: make(taken.map(({ formula }) => formula)), depth });
  }

  /** A statement uses all that is on the stack. */
  function takeAll(count: number): Formula[] {
    if (stack.length !== count) refuse(`has ${plural(stack.length, "value")} on the stack, where it needs ${count},`);
    return stack.splice(0).map(({ formula }) => formula);
  }

  function variable(index?: Formula): VariableUse {
    return {
      kind: "variable",
      name: variables[reader.unsigned()] ?? refuse("names a variable that does not exist"),
      index,
    };
  }

  function readValue(opcode: number): void {
    const operation = OPERATION_NAMES[opcode - STACK_OPCODE.firstOperation];
    if (operation) push(recordOf(operation).arity, (taken) => ({ kind: "operation", operation, operands: taken }));
    else if (opcode === STACK_OPCODE.load) push(0, () => variable());
    else if (opcode === STACK_OPCODE.loadAt) push(1, ([index]) => variable(index));
    else if (opcode !== STACK_OPCODE.number) refuse(`has an unknown opcode, ${opcode},`);
    else {
      // Text cannot write -0, and adding 0 makes it 0.
      const value = constants[reader.unsigned()] + 0;
      push(0, () => ({
        kind: "number",
        value: Number.isFinite(value) ? value : refuse("names a constant that is missing or not finite"),
      }));
    }
  }

  /** Reads up to one of `closers`, or to the end of the code if there are none. */
  function readBlock(depth: number, ...closers: number[]): Body {
    checkNesting(depth);
    const block: BodyStatement[] = [];
    while (position < opcodes.length || closers.length) {
      const opcode = opcodes[position++] ?? refuse("ends inside a block");
      if (closers.includes(opcode)) break;
      if (opcode === STACK_OPCODE.store || opcode === STACK_OPCODE.storeAt) {
        const [value, index] = takeAll(opcode === STACK_OPCODE.store ? 1 : 2).reverse();
        block.push({ kind: "set", target: variable(index), value });
      } else if (opcode === STACK_OPCODE.if) {
        const [test] = takeAll(1);
        const yes = readBlock(depth + 1, STACK_OPCODE.else, STACK_OPCODE.end);
        const no = opcodes[position - 1] === STACK_OPCODE.else ? readBlock(depth + 1, STACK_OPCODE.end) : [];
        block.push({ kind: "if", test, yes, no });
      } else if (opcode === STACK_OPCODE.for) {
        const [from, below] = takeAll(2);
        block.push({
          kind: "for",
          counter: variable().name,
          from,
          below,
          body: readBlock(depth + 1, STACK_OPCODE.end),
        });
      } else readValue(opcode);
    }
    takeAll(0);
    return block;
  }

  const body = readBlock(0);
  if (reader.remaining) reader.fail("has bytes that no opcode uses");
  return body;
}
