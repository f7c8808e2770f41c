// The IR as text, for people. `tools/print-ir.ts` shows it for any program.
import {
  type Block,
  isLocal,
  type LoadStatement,
  type Place,
  type Routine,
  type Statement,
  type StoreStatement,
  type Value,
} from "./ir.ts";

export const LOCAL_LETTERS = { int: "i", float: "x", pair: "v" };

function valueText(value: Value): string {
  return isLocal(value) ? `${LOCAL_LETTERS[value.type]}${value.id}` : `${value}`;
}

function placeText({ storage, address, offset }: Place): string {
  return `${storage}[${address ? `${valueText(address)} + ` : ""}${offset}]`;
}

function placesText({ place, second }: LoadStatement | StoreStatement): string {
  return second ? `${placeText(place)}, ${placeText(second)}` : placeText(place);
}

function linesOf(statement: Statement): string[] {
  switch (statement.kind) {
    case "compute":
    case "lanes": {
      const { to, operator } = statement;
      const operands = statement.operands.map(valueText);
      return [
        `${valueText(to)} = ${/^\w/.test(operator) ? `${operator}(${operands.join(", ")})` : operands.join(` ${operator} `)}`,
      ];
    }
    case "copy":
      return [`${valueText(statement.to)} = ${valueText(statement.from)}`];
    case "load":
      return [`${valueText(statement.to)} = ${placesText(statement)}`];
    case "store":
      return [
        `${placesText(statement)} = ${valueText(statement.from)}${statement.lane === undefined ? "" : `.${statement.lane}`}`,
      ];
    case "zero":
      return [`zero ${statement.bytes} bytes from ${placeText(statement.place)}`];
    case "if":
      return [
        `if ${valueText(statement.test)}`,
        ...indented(statement.yes),
        ...(statement.no.length ? ["else", ...indented(statement.no)] : []),
      ];
    case "loop":
      return ["do", ...indented(statement.body), `while ${valueText(statement.again)}`];
    case "call":
      return [`call ${statement.routine}(${statement.operands.map(valueText).join(", ")})`];
    case "return":
      return [`return ${valueText(statement.from)}`];
  }
}

function indented(block: Block): string[] {
  return block.flatMap(linesOf).map((line) => `  ${line}`);
}

export function printIr({ name, parameters, body }: Routine): string {
  return [`${name}(${parameters.map(valueText).join(", ")})`, ...indented(body)].join("\n");
}
