// The heading of a `.unit`, and its `.operand`, `.setting` and `.state` lines.

import { noteToHertz } from "../../units/kit/harmony.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { clamp } from "../../units/kit/math.ts";
import { CURVE } from "../../units/kit/routines.ts";
import { DIMENSIONS } from "../../units/kit/scales.ts";
import { nameFault, operandFault, settingFault, stateFault } from "../../vm/definitions/check-declarations.ts";
import type {
  Declarations,
  OperandDefinition,
  SettingDefinition,
  StateDefinition,
} from "../../vm/definitions/definition.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { readDirective } from "../build/directives.ts";
import { checkLimit, Mistake } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import type { Argument, DefinitionHeading, Expression, Word } from "../syntax/tree.ts";
import { soleWord } from "../syntax/tree.ts";
import { MEASURE_NAMES } from "../values/quantities.ts";
import type { Assembling } from "../values/stored-values.ts";

export interface Declared {
  readonly declarations: Omit<Declarations, "locals">;
  /** From each name as the body writes it to the name that is stored. */
  readonly names: ReadonlyMap<string, string>;
}

const RANGE_OPTIONS = ["from", "to", "default"];
const LARGEST_EXACT = 1e9;

/** A line with a mistake is reported and left out. */
export function readDeclarations(lines: ScopedDirective, context: Assembling): Declared {
  const { directive, scope, body = [] } = lines;
  const { report } = context;
  const names = new Map<string, string>();

  function declare({ text, span }: Word, isArgument = false): string {
    const name = isArgument ? text.toLowerCase() : text;
    const isTaken = names.has(text) || [...names.values()].includes(name);
    const fault = isTaken ? `\`${text}\` is already declared` : nameFault(name, isArgument);
    if (fault) throw new Mistake(scope.at(span), fault);
    checkLimit("unitVariables", names.size + 1, scope.at(span));
    names.set(text, name);
    return name;
  }

  /** Reads each line of one directive. */
  function each<Part>(
    name: string,
    read: (line: ScopedDirective) => Part[],
    faultOf: (part: Part) => string | undefined,
  ): Part[] {
    const own = body.flatMap((line) => (line.kind === "directive" && line.name.text === name ? [line] : []));
    return own.flatMap((line) => {
      const parts = report.attempt(() => read({ directive: line, scope })) ?? [];
      const fault = parts.map(faultOf).find(Boolean);
      if (fault) report.error(scope.at(line.arguments[0].value.span), fault);
      return fault ? [] : parts;
    });
  }

  const signals = (words: readonly Word[]): string[] =>
    words.flatMap((word) => report.attempt(() => declare(word)) ?? []);
  const { name, inputs, outputs } = directive.heading as DefinitionHeading;
  const declarations = {
    name: name.text.toLowerCase(),
    inputs: signals(inputs),
    outputs: signals(outputs),
    operands: each("operand", (line) => [readOperand(line, declare, context)], operandFault),
    settings: each("setting", (line) => [readSetting(line, declare, context)], settingFault),
    state: each("state", (line) => readState(line, declare, context), stateFault),
  };
  return { declarations, names };
}

type Declare = (word: Word, isArgument?: boolean) => string;

function wordOf(expression: Expression, scope: Scope): Word {
  const word = soleWord(expression);
  if (!word) throw new Mistake(scope.at(expression.span), "expected a name");
  return word;
}

function readOperand(line: ScopedDirective, declare: Declare, { calculator }: Assembling): OperandDefinition {
  const { scope } = line;
  const curves = Object.keys(CURVE) as (keyof typeof CURVE)[];
  const { subject, options } = readDirective(line, "NAME from=0 to=1 default=0.5", [...RANGE_OPTIONS, ...curves]);
  const name = declare(wordOf(subject, scope), true);
  const [curve = "linear", other] = curves.filter((each) => options.has(each));
  if (other) throw new Mistake(scope.at(subject.span), `an operand cannot be both \`${curve}\` and \`${other}\``);

  const given = RANGE_OPTIONS.map((option) => {
    const expression = options.get(option);
    const quantity = expression && calculator.quantity(calculator.evaluate(expression, scope));
    return quantity?.measure === "note"
      ? ({ amount: noteToHertz(quantity.amount), measure: "hertz" } as const)
      : quantity;
  });
  const [dimension, clash] = DIMENSIONS.filter((each) => given.some((quantity) => quantity?.measure === each));
  if (clash)
    throw new Mistake(scope.at(subject.span), `its values mix ${MEASURE_NAMES[dimension]} and ${MEASURE_NAMES[clash]}`);
  const [min = 0, max = 1, initial = min] = given.map(
    (quantity) => quantity && (dimension === "seconds" ? calculator.asSeconds(quantity) : quantity).amount,
  );
  return { name, min, max, initial, curve: CURVE[curve], dimension: DIMENSIONS.indexOf(dimension) + 1 };
}

function readSetting(line: ScopedDirective, declare: Declare, { calculator }: Assembling): SettingDefinition {
  const { scope } = line;
  const { subject, options } = readDirective(line, "NAME from=1 to=8 default=4", [
    ...RANGE_OPTIONS,
    "choices",
    "exact",
  ]);
  const name = declare(wordOf(subject, scope), true);
  const listed = options.get("choices");
  const items = !listed ? [] : listed.kind === "list" ? listed.items : [listed];
  const choices = items.map((item) => wordOf(item, scope).text.toLowerCase());
  const isExact = options.has("exact");
  const [from, to, given] = RANGE_OPTIONS.map((option) => {
    const expression = options.get(option);
    const chosen = choices.indexOf((expression && soleWord(expression)?.text.toLowerCase()) ?? "");
    return chosen >= 0 ? chosen : expression && calculator.quantity(calculator.evaluate(expression, scope)).amount;
  });
  const min = from ?? (isExact ? -LARGEST_EXACT : 0);
  const max = to ?? (isExact ? LARGEST_EXACT : listed ? choices.length - 1 : 1);
  return { name, min, max, initial: given ?? clamp(0, min, max), isExact, choices };
}

function readState(
  { directive, scope }: ScopedDirective,
  declare: Declare,
  { calculator }: Assembling,
): StateDefinition[] {
  const usage =
    "write `.state NAME`, or `.state NAME[LENGTH]` for an array, and add `kept` if notes should not clear it";
  const isKeptFlag = ({ value }: Argument): boolean => soleWord(value)?.text.toLowerCase() === "kept";
  const fields = directive.arguments.filter((argument) => !isKeptFlag(argument));
  if (!fields.length) throw new Mistake(scope.at(directive.name.span), "`.state` lacks its name", usage);

  function lengthOf(expression: Expression): number {
    const value = calculator.evaluate(expression, scope);
    const { amount, measure } = calculator.quantity(value);
    const frames = Math.max(Math.round(amount * SAMPLE_RATE), 1);
    return measure === "seconds"
      ? frames
      : calculator.number(value, "an array's length", { min: 1, max: LIMITS.unitState.max });
  }

  return fields.flatMap(({ name, value }) => {
    if (name) throw new Mistake(scope.at(name.span), "state always starts at 0, so it takes no value", usage);
    return (value.kind === "list" ? value.items : [value]).map((item) => {
      if (item.kind !== "path" || item.words.length > 1)
        throw new Mistake(scope.at(item.span), "expected a name", usage);
      return {
        name: declare(item.words[0]),
        length: item.index ? lengthOf(item.index) : 0,
        isKept: directive.arguments.some(isKeptFlag),
      };
    });
  });
}
