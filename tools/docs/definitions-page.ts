// Each unit as an implementer needs it: its bytes, its wiring to the stack, its state and its code.
import type { Unit } from "../../src/units/kit/define.ts";
import { fullOf, largestStored, type Operand, widthOf } from "../../src/units/kit/operands.ts";
import { CURVE } from "../../src/units/kit/routines.ts";
import type { Setting, WholeRange } from "../../src/units/kit/settings.ts";
import { LEFT, type Wiring } from "../../src/units/kit/shapes.ts";
import { units } from "../../src/units/registry.ts";
import { OPERATION_NAMES, recordOf } from "../../src/vm/definitions/operations.ts";
import { STACK_OPCODE } from "../../src/vm/definitions/stack-code.ts";
import { defaultInstruction, wiringOf } from "../../src/vm/program/instruction.ts";
import { bytesOfArgument, opcodeOf, storedArguments } from "../../src/vm/program/streams.ts";
import { table } from "./markdown.ts";
import { unitSource } from "./unit-source.ts";

const INTRODUCTION = `# Unit definitions

What each unit computes, for someone who is writing an implementation of [the machine](bytecode.md#running-a-unit), which
explains the tables. The code is the interpreter's own, as plain JavaScript. Any function or constant that a unit does not
declare is under [Shared](#shared). [Units](units.md) says what they are for.`;

function code(text: string): string {
  return `\`\`\`js\n${text}\n\`\`\``;
}

function callsOf({ shape }: Unit, { calls }: Wiring): string {
  const texts = calls.map(({ side, reads, writes }) => {
    const inputs = reads.map((depth, index) => `${shape.inputs[index]} = ${depth}`).join(", ");
    return `\`${side === LEFT ? "left" : "right"}(${inputs})${writes.length ? ` → ${writes.join(", ")}` : ""}\``;
  });
  return texts.join(", then ");
}

/** A flag that changes the stack's depth gets rows of its own. */
function formRows(unit: Unit, sides: number): string[][] {
  const plain = defaultInstruction(unit, sides);
  const row = (condition: string, wiring: Wiring): string[] => [
    `${opcodeOf(plain)}${condition}`,
    String(wiring.needs),
    String(wiring.needs + wiring.growth),
    callsOf(unit, wiring),
  ];
  const variants = Object.keys(unit.settings).flatMap((name) => {
    const wiring = wiringOf({ ...plain, settings: { ...plain.settings, [name]: 1 } });
    return wiring.growth === wiringOf(plain).growth ? [] : [row(` with \`${name}\``, wiring)];
  });
  return [row("", wiringOf(plain)), ...variants];
}

function operandCells(operand: Operand): string[] {
  const { range } = operand;
  const curve = Object.entries(CURVE).find(([, number]) => number === range?.curve)?.[0];
  const value = range ? `${curve} from ${range.min} to ${range.max}` : "plain";
  return [String(widthOf(operand)), `0 to ${largestStored(operand)}, over ${fullOf(operand)}`, value];
}

function itemRange({ min, max, divisor }: WholeRange): string {
  return `${min} to ${max}${divisor ? `, over ${divisor}` : ""}`;
}

function settingCells(setting: Setting): string[] {
  if (setting.kind === "number" && setting.isExact) return [`${setting.min} to ${setting.max}`, "exact number"];
  if (setting.kind === "number") return [`0 to ${setting.max - setting.min}`, `number from ${setting.min}`];
  if (setting.kind !== "list") return ["", setting.kind];
  const { at, item, minLength, maxLength } = setting;
  const items = at ? `points: at ${itemRange(at)}; value ${itemRange(item)}` : `items: ${itemRange(item)}`;
  return [`${minLength} to ${maxLength} ${items}`, "list"];
}

function section(unit: Unit, source: string): string {
  const forms = (unit.monoOnly ? [1] : [1, 2]).flatMap((sides) => formRows(unit, sides));
  const rows = [
    ...storedArguments(unit, true).map(([name, argument]) => [
      `\`${name}\`${argument.isAdded ? `, added, default ${"default" in argument && argument.default}` : ""}`,
      ...("kind" in argument
        ? ["", String(bytesOfArgument(argument)), ...settingCells(argument)]
        : [String(unit.portNames.indexOf(name)), ...operandCells(argument)]),
    ]),
    ...Object.keys(unit.ports).map((name) => [`\`${name}\``, String(unit.portNames.indexOf(name)), "0", "", "port"]),
  ];
  return [
    `## ${unit.name}`,
    table(["opcode", "needs", "leaves", "calls"], forms),
    ...(rows.length ? [table(["argument", "port", "bytes", "stored", "kind"], rows)] : []),
    code(source),
  ].join("\n\n");
}

function operationsSection(): string {
  const rows = OPERATION_NAMES.map((operation, place) => {
    const { symbol = operation, arity, doc } = recordOf(operation);
    return [String(STACK_OPCODE.firstOperation + place), `\`${symbol.replaceAll("|", "\\|")}\``, String(arity), doc];
  });
  const introduction =
    "These are for the body of [a program's own unit](bytecode.md#a-programs-own-units). Operators mean what they do in JavaScript, but give 0 or 1 for false or true.";
  return ["## Operations", introduction, table(["opcode", "written", "pops", "pushes"], rows)].join("\n\n");
}

export function definitionsPage(): string {
  const source = unitSource();
  const index = units.map(({ name }) => `[${name}](#${name})`).join(" · ");
  const sections = units.map((unit) => section(unit, source.units.get(unit.name) as string));
  return [INTRODUCTION, index, ...sections, operationsSection(), "## Shared", code(source.shared)].join("\n\n");
}
