// Prints one routine as a C function of the memory `m`.
import {
  type Block,
  follows,
  isLocal,
  type Local,
  localsRead,
  type Place,
  type Routine,
  type Statement,
  type StoreStatement,
  type Type,
  typeOfStorage,
  type Value,
} from "../../ir/ir.ts";
import { LOCAL_LETTERS } from "../../ir/print.ts";
import { toIdentifier } from "../../standalone/interface.ts";
import { allocateLocals } from "../locals.ts";
import { C_TYPE, PAIR_FUNCTIONS, printNumber, printOperation } from "./expressions.ts";

export function functionName(routines: readonly Routine[], index: number): string {
  return `instar_${index}_${toIdentifier(routines[index].name)}`;
}

export function printRoutine(routines: readonly Routine[], index: number): string {
  const { parameters, body } = routines[index];
  const { types, slotOf } = allocateLocals(routines[index]);
  const lines: string[] = [];
  const slotName = (slot: number, type: Type): string => `${LOCAL_LETTERS[type]}${slot}`;
  const name = (local: Local): string => slotName(slotOf.get(local) as number, local.type);
  const value = (given: Value, type: Type): string => (isLocal(given) ? name(given) : printNumber(given, type));
  const address = (place: Place): string => `m + ${place.address ? `${name(place.address)} + ` : ""}${place.offset}`;
  const cell = (place: Place): string => `INSTAR_${place.storage.toUpperCase()}(${address(place)})`;
  const pairAt = (first: Place, second: Place): string =>
    follows(first, second)
      ? `INSTAR_LOAD_${first.storage.toUpperCase()}(${address(first)})`
      : `instar_join(${cell(first)}, ${cell(second)})`;

  function printStore({ place, second, from, lane }: StoreStatement): string {
    const stored = value(from, typeOfStorage(place.storage));
    const assign = (to: Place, number: string): string =>
      `${cell(to)} = ${to.storage === "f32" ? "(float)" : ""}${number};`;
    if (!second) return assign(place, lane === undefined ? stored : `instar_${lane ? "second" : "first"}(${stored})`);
    return follows(place, second)
      ? `INSTAR_STORE_${place.storage.toUpperCase()}(${address(place)}, ${stored});`
      : `${assign(place, `instar_first(${stored})`)} ${assign(second, `instar_second(${stored})`)}`;
  }

  function printStatement(statement: Statement, indent: string): string {
    switch (statement.kind) {
      case "compute": {
        const operands = statement.operands.map((operand) => value(operand, statement.type));
        return `${name(statement.to)} = ${printOperation(statement.operator, statement.type, operands)};`;
      }
      case "lanes":
        return `${name(statement.to)} = instar_${PAIR_FUNCTIONS[statement.operator]}(${statement.operands.map((operand) => value(operand, "float")).join(", ")});`;
      case "copy":
        return `${name(statement.to)} = ${value(statement.from, statement.to.type)};`;
      case "load":
        return `${name(statement.to)} = ${statement.second ? pairAt(statement.place, statement.second) : cell(statement.place)};`;
      case "store":
        return printStore(statement);
      case "zero":
        return `memset(${address(statement.place)}, 0, ${statement.bytes});`;
      case "if":
        printInner(`if (${name(statement.test)}) {`, statement.yes, indent);
        if (statement.no.length) printInner("} else {", statement.no, indent);
        return "}";
      case "loop":
        printInner("do {", statement.body, indent);
        return `} while (${value(statement.again, "int")});`;
      case "call":
        return `${functionName(routines, statement.routine)}(${["m", ...statement.operands.map(name)].join(", ")});`;
      case "return":
        return `return ${name(statement.from)};`;
    }
  }

  function printInner(opening: string, block: Block, indent: string): void {
    lines.push(indent + opening);
    printBlock(block, `${indent}  `);
  }

  function printBlock(block: Block, indent: string): void {
    for (const statement of block) {
      // An empty area has nothing to zero, and compilers take that for a mistake.
      if (statement.kind === "zero" && !statement.bytes) continue;
      const lastLine = printStatement(statement, indent);
      lines.push(indent + lastLine);
    }
  }

  const last = body.at(-1);
  const declared = ["unsigned char *restrict m", ...parameters.map((local) => `${C_TYPE[local.type]} ${name(local)}`)];
  const result = last?.kind === "return" ? C_TYPE[last.from.type] : "void";
  lines.push(`static ${result} ${functionName(routines, index)}(${declared.join(", ")}) {`);
  for (const [slot, type] of types.entries()) {
    lines.push(
      `  ${C_TYPE[type]} ${slotName(parameters.length + slot, type)} = ${type === "pair" ? "instar_splat(0.0)" : "0"};`,
    );
  }
  const read = localsRead(body);
  for (const unused of ["m", ...parameters.filter((local) => !read.has(local)).map(name)]) {
    lines.push(`  (void)${unused};`);
  }
  printBlock(body, "  ");
  return `${lines.join("\n")}\n}`;
}
