// From a checked body to a kernel, after which no engine can tell it from a built-in unit's.

import type { Operator } from "../../kernel/operators.ts";
import { isOperator, OPERATORS } from "../../kernel/operators.ts";
import type { KernelExpression, KernelFunction, KernelStatement, Reference } from "../../kernel/syntax.ts";
import { countedLoop, kernelFunction } from "../../kernel/syntax.ts";
import { ringLength } from "../../units/kit/fields.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { CURVE } from "../../units/kit/routines.ts";
import { Intervals } from "./bounds.ts";
import type { Body, BodyStatement, Declarations, Formula, VariableUse } from "./definition.ts";
import { blocksOf, formulasOf, subformulasOf } from "./definition.ts";
import type { FormulaOperation } from "./operations.ts";

/** The state that counts the draws of `random()`. No variable can have this name. */
export const DRAWS = "random()";

/** An input's name in the frame, where it must not hide a member such as `side`. */
export function inputKey(name: string): string {
  return `<${name}>`;
}

/** The IR's integers wrap, so a value of a type other than `float` is converted before any arithmetic. */
interface Typed {
  readonly node: KernelExpression;
  readonly type: "float" | "int" | "truth";
}

const FRAME: KernelExpression = { kind: "variable", name: "the frame" };

const constant = (value: number): KernelExpression => ({ kind: "constant", value });
const member = (object: KernelExpression, name: string): Reference => ({ kind: "member", object, name });
const operate = (operator: Operator, ...operands: KernelExpression[]): KernelExpression => ({
  kind: "operation",
  operator,
  operands,
});
const call = (callee: string, ...operands: KernelExpression[]): KernelExpression => ({
  kind: "call",
  callee,
  operands,
});
const choose = (test: KernelExpression, yes: KernelExpression, no: KernelExpression): KernelExpression => ({
  kind: "choose",
  test,
  yes,
  no,
});
const float = (node: KernelExpression): Typed => ({ node, type: "float" });
const ofVoice = (name: string): KernelExpression => member(member(FRAME, "voice"), name);

/** The operations that are a lifted function of floats, by that function's name. */
const ROUTINES: Partial<Record<FormulaOperation, string>> = {
  ...{ "%": "remainder", "**": "anyPower", pow: "anyPower", "&&": "both", "||": "either", clamp: "clamp", mix: "mix" },
  ...{ exp: "naturalExp", exp2: "exp2", log2: "anyLog2", sin: "sine", cos: "cosine", tanh: "hyperbolicTangent" },
};

const NAMED: Partial<Record<FormulaOperation, Typed>> = {
  pi: float(constant(Math.PI)),
  rate: float(constant(SAMPLE_RATE)),
  frame: { node: member(member(FRAME, "machine"), "frame"), type: "int" },
  note: float(ofVoice("note")),
  hertz: float(call("hertzOf", FRAME)),
  gate: { node: ofVoice("gate"), type: "truth" },
  velocity: float(ofVoice("velocity")),
  beat: float(call("beatNow", FRAME)),
  side: float(member(FRAME, "side")),
  bank_length: float(call("bankLength", FRAME)),
  strikes: { node: ofVoice("strikes"), type: "int" },
};

function asFloat({ node, type }: Typed): KernelExpression {
  return type === "float" ? node : operate("toFloat", node);
}

/** Whole numbers up to here are exact as floats, so wrapping them sooner changes none of their low bits. */
const EXACT_BELOW = 2 ** 53;

function isSum(formula: Formula): formula is Formula & { kind: "operation"; operation: "+" | "-" | "*" } {
  return formula.kind === "operation" && ["+", "-", "*"].includes(formula.operation);
}

function givesInt(operation: FormulaOperation): boolean {
  return NAMED[operation]?.type === "int" || ["&", "|", "^", "<<", ">>", "invert"].includes(operation);
}

const STEPS: readonly string[] = ["floor", "%", "==", "!=", "&", "|", "^", "<<", ">>", ">>>", "invert"];

function someFormula(body: Body, test: (formula: Formula) => boolean): boolean {
  const holds = (formula: Formula): boolean => test(formula) || subformulasOf(formula).some(holds);
  return body.some(
    (statement) => formulasOf(statement).some(holds) || blocksOf(statement).some((block) => someFormula(block, test)),
  );
}

/** An index is rounded down, so one that is computed counts too. */
function hasSteps(body: Body): boolean {
  const isComputed = (index?: Formula): boolean => index?.kind === "operation" && index.operands.length > 0;
  return someFormula(body, (formula) =>
    formula.kind === "operation"
      ? STEPS.includes(formula.operation)
      : formula.kind === "variable" && isComputed(formula.index),
  );
}

function mentions(body: Body, name: string): boolean {
  const isIt = (formula: Formula): boolean => formula.kind === "variable" && formula.name === name;
  return body.some((statement) => setsIn(statement, name)) || someFormula(body, isIt);
}

export function lowerBody(declarations: Declarations, body: Body): { tick: KernelFunction; drawsRandom: boolean } {
  const { name, inputs, outputs, operands, settings } = declarations;
  const lowering = new Lowering(declarations);
  const declare = (variable: string, value: KernelExpression): KernelStatement => ({
    kind: "declare",
    name: variable,
    value,
  });
  const unpacking = [
    ...inputs.map((input) => declare(input, member(FRAME, inputKey(input)))),
    ...settings.map((setting) => declare(setting.name, member(FRAME, setting.name))),
    ...operands.map((operand) => {
      const value = member(FRAME, operand.name);
      // The polynomials of an exponential range can overshoot its top by a billionth.
      return declare(
        operand.name,
        operand.curve === CURVE.exponential ? operate("min", value, constant(operand.max)) : value,
      );
    }),
  ];
  const statements = lowering.block(body, new Set(inputs), outputs);
  const results = outputs.map((output): KernelExpression => ({ kind: "variable", name: output }));
  if (results.length)
    statements.push({ kind: "return", value: results.length > 1 ? { kind: "results", values: results } : results[0] });
  return {
    tick: {
      ...kernelFunction(`the unit ${name}`, ["the frame"], [...unpacking, ...statements]),
      isExact: hasSteps(body),
    },
    drawsRandom: lowering.drawCount > 0,
  };
}

class Lowering {
  drawCount = 0;
  private readonly intervals: Intervals;
  private readonly counters = new Set<string>();
  /** What must run before the statement that is being lowered. */
  private before: KernelStatement[] = [];

  constructor(private readonly declarations: Declarations) {
    this.intervals = new Intervals(declarations);
  }

  /** A variable is declared in the innermost block that holds all its uses. `usedAfter` are read after this block. */
  block(body: Body, outer: ReadonlySet<string>, usedAfter: readonly string[] = []): KernelStatement[] {
    const { locals, outputs } = this.declarations;
    const declared = new Set(outer);
    return body.flatMap((statement, index) => {
      const isShared = (name: string): boolean =>
        !declared.has(name) &&
        setsIn(statement, name) &&
        (usedAfter.includes(name) || mentions(body.slice(index + 1), name));
      const shared = statement.kind === "set" ? [] : [...outputs, ...locals].filter(isShared);
      for (const name of shared) declared.add(name);
      const outerBefore = this.before;
      this.before = shared.map((name) => ({ kind: "declare", name, value: constant(0) }));
      const lowered = this.statement(statement, declared);
      const statements = [...this.before, lowered];
      this.before = outerBefore;
      return statements;
    });
  }

  private statement(statement: BodyStatement, declared: Set<string>): KernelStatement {
    if (statement.kind === "if") {
      return {
        kind: "if",
        test: this.test(statement.test),
        yes: this.block(statement.yes, declared),
        no: this.block(statement.no, declared),
      };
    }
    if (statement.kind === "for") {
      const [from, below] = [this.whole(statement.from), this.float(statement.below)];
      this.counters.add(statement.counter);
      return this.intervals.inLoop(statement, () =>
        countedLoop(statement.counter, from, below, this.block(statement.body, declared)),
      );
    }
    const [target, value] = [this.reference(statement.target), this.float(statement.value)];
    if (target.kind !== "variable" || declared.has(target.name)) return { kind: "assign", target, value };
    declared.add(target.name);
    return { kind: "declare", name: target.name, value };
  }

  private reference({ name, index }: VariableUse): Reference {
    const state = this.declarations.state.find((each) => each.name === name);
    if (!state) return { kind: "variable", name };
    const field = member(member(FRAME, "state"), name);
    return index ? { kind: "element", array: field, index: this.index(index, state.length) } : field;
  }

  /** Whatever the formula gives, the result is a whole number inside the array. */
  private index(formula: Formula, length: number): KernelExpression {
    const interval = this.intervals.of(formula);
    if (interval?.isWhole && interval.min >= 0 && interval.max < length)
      return this.largestSum(formula) < EXACT_BELOW ? this.sum(formula) : this.float(formula);
    if (length !== ringLength(length)) return call("wrapIndex", this.float(formula), constant(length));
    return operate("&", this.bits(formula, "floor"), constant(length - 1));
  }

  /** A value that is right modulo 2^32, for a bit operator. `rounding` comes first, if it may be a fraction. */
  private bits(formula: Formula, rounding?: Operator): KernelExpression {
    if (this.largestSum(formula) < EXACT_BELOW) return this.sum(formula);
    const { node, type } = this.typed(formula);
    return type === "float" ? call("wrapForBits", rounding ? operate(rounding, node) : node) : node;
  }

  /** For sums and products of integers, such as `frame - 4 * i`: a bound on the size of every part. */
  private largestSum(formula: Formula): number {
    if (isSum(formula)) {
      const [a, b] = formula.operands.map((operand) => Math.max(this.largestSum(operand), 1));
      return formula.operation === "*" ? a * b : a + b;
    }
    if (formula.kind === "operation") return givesInt(formula.operation) ? 2 ** 31 : Number.POSITIVE_INFINITY;
    const interval = this.intervals.of(formula);
    return interval?.isWhole ? Math.max(-interval.min, interval.max) : Number.POSITIVE_INFINITY;
  }

  /** It stays in integers, which may wrap. */
  private sum(formula: Formula): KernelExpression {
    if (!isSum(formula)) return this.typed(formula).node;
    return operate(formula.operation, ...formula.operands.map((operand) => this.sum(operand)));
  }

  private whole(formula: Formula): KernelExpression {
    return this.intervals.of(formula)?.isWhole ? this.float(formula) : operate("floor", this.float(formula));
  }

  private float(formula: Formula): KernelExpression {
    return asFloat(this.typed(formula));
  }

  /** As in JavaScript, all numbers but 0 and NaN are true. */
  private test(formula: Formula): KernelExpression {
    if (formula.kind === "operation" && (formula.operation === "&&" || formula.operation === "||")) {
      const [first, second] = formula.operands.map((operand) => this.test(operand));
      return formula.operation === "&&" ? choose(first, second, constant(0)) : choose(first, constant(1), second);
    }
    const { node, type } = this.typed(formula);
    return type === "float" ? operate(">", operate("abs", node), constant(0)) : node;
  }

  private typed(formula: Formula): Typed {
    if (formula.kind === "number")
      return { node: constant(formula.value), type: (formula.value | 0) === formula.value ? "int" : "float" };
    if (formula.kind === "variable")
      return { node: this.reference(formula), type: this.counters.has(formula.name) ? "int" : "float" };
    const { operation, operands } = formula;
    const floats = (): KernelExpression[] => operands.map((operand) => this.float(operand));
    const bits = (): KernelExpression[] => operands.map((operand) => this.bits(operand));
    switch (operation) {
      case "?:":
        return float(choose(this.test(operands[0]), this.float(operands[1]), this.float(operands[2])));
      case "not":
        return { node: operate("===", this.test(operands[0]), constant(0)), type: "truth" };
      case "==":
      case "!=":
        return { node: operate(`${operation}=`, ...floats()), type: "truth" };
      case "invert":
        return { node: operate("^", ...bits(), constant(-1)), type: "int" };
      case ">>>":
        return float(call("asUnsigned", operate(operation, ...bits())));
      case "random":
        return float(this.draw());
      case "bank":
        return float(call("bankAt", FRAME, ...floats()));
    }
    const routine = ROUTINES[operation];
    if (routine) return float(call(routine, ...floats()));
    if (!isOperator(operation)) return NAMED[operation] as Typed;
    const { family } = OPERATORS[operation];
    if (family === "bitwise") return { node: operate(operation, ...bits()), type: "int" };
    return { node: operate(operation, ...floats()), type: family === "comparison" ? "truth" : "float" };
  }

  /** Stack code computes both arms of `?:`, so a draw is made before its statement, whichever arm it is in. */
  private draw(): KernelExpression {
    const name = `draw ${this.drawCount++}`;
    this.before.push({
      kind: "declare",
      name,
      value: call("nextRandom", FRAME, member(member(FRAME, "state"), DRAWS)),
    });
    return { kind: "variable", name };
  }
}

function setsIn(statement: BodyStatement, name: string): boolean {
  if (statement.kind === "set") return statement.target.name === name;
  return blocksOf(statement).some((block) => block.some((inner) => setsIn(inner, name)));
}
