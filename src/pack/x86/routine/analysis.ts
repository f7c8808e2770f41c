// What is found out about a routine once, before its code is written in many ways.

import { binary, choose } from "../../code/algebra.ts";
import {
  assign,
  type Expr,
  type ExprName,
  forEachName,
  isEmpty,
  isSame,
  local,
  NOTHING,
  partsOf,
  sequence,
  sequenceItems,
  withParts,
  writesNothing,
} from "../../code/tree.ts";
import type { MemoryMap } from "../memory.ts";
import { isFloatFormat, isInt32 } from "../numbers.ts";

export const BIT_OPERATORS = new Set(["&", "|", "^", "<<", ">>", ">>>", "imul"]);
export const COMPARISONS = new Set(["<", "<=", ">", ">=", "==", "!="]);
const SUMS = new Set(["+", "-", "*"]);

/** A constant, or a number that has been set since the code was translated. */
export function constantIn(node: Expr): number | undefined {
  return node.kind === "number" ? node.value : node.kind === "raw" ? constantIn(node.parts[0]) : undefined;
}

/** The local that a statement ends by setting, and the statement as its value. */
function asSetting(statement: Expr): { name: Expr; value: Expr } | undefined {
  const items = sequenceItems(statement);
  const last = items.at(-1);
  if (last?.kind !== "assign" || last.parts[0].kind !== "name") return undefined;
  return { name: last.parts[0], value: sequence([...items.slice(0, -1), last.parts[1]]) };
}

/** `if (x < y) x = y` is `x = max(x, y)`, which needs no jump. */
function asLimit(test: Expr, yes: Expr, no: Expr): Expr | undefined {
  if (test.kind !== "binary" || !/^[<>]=?$/.test(test.operator) || test.isExact || !writesNothing(test))
    return undefined;
  const [x, limit] = test.parts;
  const limited = binary(test.operator[0] === "<" ? "max" : "min", x, limit);
  if (isSame(yes, limit) && isSame(no, x)) return limited;
  return isEmpty(no) && isSame(yes, assign(x, limit)) ? assign(x, limited) : undefined;
}

/** Sets a new local to `first`, changes it if the test has this truth, and gives it. */
function changedIf(test: Expr, truth: boolean, first: Expr, change: (value: Expr) => Expr): Expr {
  const value = local();
  const changed = assign(value, change(value));
  return sequence([assign(value, first), choose(test, truth ? changed : NOTHING, truth ? NOTHING : changed), value]);
}

/** `test ? f(x) : x` works x out once, and needs one jump. */
function asAdjustment(test: Expr, yes: Expr, no: Expr): Expr | undefined {
  if (![test, yes, no].every(writesNothing) || isEmpty(yes) || isEmpty(no)) return undefined;
  for (const [changed, x] of [
    [yes, no],
    [no, yes],
  ]) {
    const isOperation = changed.kind === "binary" || changed.kind === "unary";
    if (!isOperation || x.kind === "number" || !changed.parts.some((part) => isSame(part, x))) continue;
    return changedIf(test, changed === yes, x, (value) =>
      withParts(
        changed,
        changed.parts.map((part) => (isSame(part, x) ? value : part)),
      ),
    );
  }
  return undefined;
}

/** So does `x + (test ? y : 0)`. */
function asOptionalTerm(sum: Expr & { kind: "binary" }): Expr | undefined {
  const [x, term] = sum.parts;
  // Only a scaled operand is sure not to hold a pointer, which has to stay in sight of its address.
  const isScaled = x.kind === "binary" && x.operator === "*" && x.parts[0].kind === "name" && !x.parts[0].role;
  if (!isScaled || term.kind !== "choose" || !writesNothing(sum) || sum.isExact) return undefined;
  const [test, yes, no] = term.parts;
  if (constantIn(yes) !== 0 && constantIn(no) !== 0) return undefined;
  const truth = constantIn(no) === 0;
  return changedIf(test, truth, x, (value) => binary("+", value, truth ? yes : no));
}

/** Rewrites branches into the forms that suit the x87. */
function reshaped(given: Expr): Expr {
  const node = withParts(given, partsOf(given).map(reshaped));
  if (node.kind === "sequence") return sequence(node.parts);
  if (node.kind === "binary" && node.operator === "+") return asOptionalTerm(node) ?? node;
  if (node.kind !== "choose") return node;
  const [test, yes, no] = node.parts;
  const [first, second] = [asSetting(yes), asSetting(no)];
  if (first && first.name === second?.name) return assign(first.name, choose(test, first.value, second.value));
  return asLimit(test, yes, no) ?? asAdjustment(test, yes, no) ?? node;
}

function mentionsIn(nodes: readonly Expr[], counts = new Map<ExprName, number>()): Map<ExprName, number> {
  for (const node of nodes) forEachName(node, (name) => counts.set(name, (counts.get(name) ?? 0) + 1));
  return counts;
}

export class RoutineAnalysis {
  readonly body: Expr;
  /** How often each name is read or set. */
  readonly mentions: ReadonlyMap<ExprName, number>;
  /** The statements that set a local which only the rest of their sequence uses, so that it can stay on the x87's stack. */
  readonly scopedSettings = new Set<Expr>();
  /** A number for each node, by which choices name it. */
  readonly numbers = new Map<Expr, number>();
  private readonly intLocals = new Set<ExprName>();

  /** With `sumsAreInts`, sums and products of integers are known to fit 32 bits. */
  constructor(
    body: Expr,
    private readonly memory: MemoryMap,
    private readonly sumsAreInts: boolean,
    private readonly returnsInt: (helper: Expr) => boolean,
    parameters: readonly ExprName[] = [],
  ) {
    this.body = reshaped(body);
    this.mentions = mentionsIn([this.body]);
    const settings = new Map<ExprName, Expr[]>();
    const visit = (node: Expr): void => {
      if (!this.numbers.has(node)) this.numbers.set(node, this.numbers.size);
      if (node.kind === "for") settings.set(node.counter, [node.parts[0]]);
      if (node.kind === "for") this.intLocals.add(node.counter);
      if (node.kind === "sequence") this.findScoped(node.parts, parameters);
      const target = node.kind === "assign" && node.parts[0];
      if (target && target.kind === "name") settings.set(target, [...(settings.get(target) ?? []), node.parts[1]]);
      partsOf(node).forEach(visit);
    };
    visit(this.body);
    this.findInts(settings, parameters);
  }

  private findScoped(items: readonly Expr[], parameters: readonly ExprName[]): void {
    const later = new Map<ExprName, number>();
    for (const item of items.toReversed()) {
      const target = item.kind === "assign" && item.parts[0];
      if (target && target.kind === "name" && !target.role && !parameters.includes(target)) {
        if (later.get(target) === (this.mentions.get(target) as number) - 1) this.scopedSettings.add(item);
      }
      mentionsIn([item], later);
    }
  }

  /** Every local is taken for an integer until one of its values is not. */
  private findInts(settings: Map<ExprName, Expr[]>, parameters: readonly ExprName[]): void {
    const counters = new Set(this.intLocals);
    for (const name of settings.keys()) if (!parameters.includes(name)) this.intLocals.add(name);
    for (let count = -1; count !== this.intLocals.size; ) {
      count = this.intLocals.size;
      for (const [name, values] of settings) {
        if (!counters.has(name) && !values.every((value) => this.isInt(value))) this.intLocals.delete(name);
      }
    }
  }

  /** Whether its value is a 32-bit integer that integer instructions can work out. */
  isInt(node: Expr): boolean {
    switch (node.kind) {
      case "number":
      case "raw":
        return isInt32(constantIn(node) as number);
      case "name": {
        const location = this.memory.locate(node);
        return location ? !isFloatFormat(location.format) : this.intLocals.has(node);
      }
      case "index":
        return !isFloatFormat(this.memory.formatOfElement(node));
      case "unary":
        return node.operator === "-" ? this.sumsAreInts && this.wraps(node) : ["!", "toInt"].includes(node.operator);
      case "binary":
        if (SUMS.has(node.operator)) return this.sumsAreInts && this.wraps(node);
        return BIT_OPERATORS.has(node.operator) || COMPARISONS.has(node.operator);
      case "choose":
        return this.isInt(node.parts[1]) && this.isInt(node.parts[2]);
      case "sequence":
        return node.parts.length > 0 && this.isInt(node.parts[node.parts.length - 1]);
      case "call":
        return this.returnsInt(node.parts[0]);
      default:
        return false;
    }
  }

  /** Whether integer instructions give its lowest 32 bits. */
  wraps(node: Expr): boolean {
    const isSum = (node.kind === "binary" || node.kind === "unary") && SUMS.has(node.operator);
    return isSum ? node.parts.every((part) => this.wraps(part)) : this.isInt(node);
  }
}
