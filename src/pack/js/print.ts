// Prints JavaScript with no character to spare.

import { not } from "../code/algebra.ts";
import { conflict } from "../code/tidy.ts";
import {
  assign,
  type Expr,
  type ExprName,
  effectsOf,
  isEmpty,
  isSame,
  type Lambda,
  needsStatement,
  partsOf,
  sequence,
  sequenceItems,
  writesNothing,
} from "../code/tree.ts";
import type { Choices } from "../plan/choices.ts";
import { type Namer, planLocals } from "./naming.ts";
import { numeral } from "./numerals.ts";

const LEVEL = { sequence: 0, assign: 1, choose: 2, unary: 15, member: 17 };
const LEVEL_OF: Record<string, number> = {
  ...{ "||": 3, "&&": 4, "|": 5, "^": 6, "&": 7, "==": 8, "!=": 8, "<": 9, "<=": 9, ">": 9, ">=": 9 },
  ...{ "<<": 10, ">>": 10, ">>>": 10, "+": 11, "-": 11, "*": 12, "/": 12, "%": 12, "**": 13 },
};
const COMMUTATIVE = Object.fromEntries(["+", "*", "&", "^", "=="].map((operator) => [operator, operator]));
/** What an operator becomes when its operands are swapped. */
const MIRRORED: Record<string, string> = { ...COMMUTATIVE, "<": ">", ">": "<", "<=": ">=", ">=": "<=" };
const COMPOUNDS = new Set(["+", "-", "*", "/", "^", "&"]);

/** Keeps `a - -b` and `a + ++b` from running together. */
function beside(left: string, operator: string, right: string): string {
  return left + operator + (/[-+]/.test(operator) && right[0] === operator ? " " : "") + right;
}

/** Whether a `%` would take in a factor that was written before it without parentheses. */
function hasRemainder(node: Expr): boolean {
  if (node.kind !== "binary" || LEVEL_OF[node.operator] !== LEVEL_OF["%"]) return false;
  return node.operator === "%" || node.parts.some(hasRemainder);
}

function canChain(first: Expr, second: Expr): boolean {
  if (first.kind !== "assign" || second.kind !== "assign") return false;
  const [[target, value], [nextTarget, nextValue]] = [first.parts, second.parts];
  const isCopied = target.kind === "name" && nextValue === target;
  const isRepeated = (value.kind === "number" || value.kind === "name") && isSame(value, nextValue);
  // The place of the second target is worked out before the first assignment runs.
  return (isCopied || isRepeated) && partsOf(nextTarget).every((part) => !conflict(effectsOf(part), effectsOf(first)));
}

function isLateZero(node: Expr): boolean {
  const [only] = node.kind === "raw" && !node.texts.some(Boolean) ? node.parts : [];
  return only?.kind === "number" && only.value === 0;
}

export class Printer {
  /** The function that is being printed. Unrolled code (`isText`) avoids values that may be `false`, which V8 boxes. */
  private scope = { letterOf: (_: ExprName): string => "", key: "", operationCount: 0, chainCount: 0, isText: false };

  constructor(
    private readonly namer: Pick<Namer, "global" | "slots">,
    private readonly choices: Pick<Choices, "flag">,
  ) {}

  /** In parentheses if it binds less tightly than `level`. */
  expression(node: Expr, level = LEVEL.sequence, isWanted = true): string {
    const [text, own] = this.withLevel(node, isWanted);
    return own < level ? `(${text})` : text;
  }

  private withLevel(node: Expr, isWanted: boolean): [text: string, level: number] {
    switch (node.kind) {
      case "name":
        return [node.role ? this.namer.global(node) : this.scope.letterOf(node), LEVEL.member];
      case "number":
        return [numeral(node.value, node.isExact), node.value < 0 ? LEVEL.unary : LEVEL.member];
      case "index":
        return [`${this.expression(node.parts[0], LEVEL.member)}[${this.expression(node.parts[1])}]`, LEVEL.member];
      case "member":
        return [`${this.expression(node.parts[0], LEVEL.member)}.${node.member}`, LEVEL.member];
      case "call": {
        const [callee, ...operands] = node.parts;
        const given = operands.map((operand) => this.expression(operand, LEVEL.assign));
        return [`${this.expression(callee, LEVEL.member)}(${given})`, LEVEL.member];
      }
      case "unary":
        return [beside("", node.operator, this.expression(node.parts[0], LEVEL.unary)), LEVEL.unary];
      case "step": {
        const name = this.expression(node.name);
        return [node.isBefore ? node.operator + name : name + node.operator, LEVEL.unary];
      }
      case "binary":
        return node.isExact
          ? this.ordered(node.operator, ...node.parts, false, false)
          : this.binary(node.operator, ...node.parts);
      case "choose":
        return this.choose(...node.parts, isWanted);
      case "assign":
        return this.assignment(...node.parts, isWanted);
      case "sequence": {
        const parts = this.chained(node.parts.filter((part, at) => at === node.parts.length - 1 || !this.isIdle(part)));
        const texts = parts.map((part, at) => this.expression(part, LEVEL.assign, isWanted && at === parts.length - 1));
        return texts.length ? [texts.join(), LEVEL.sequence] : ["0", LEVEL.member];
      }
      case "lambda":
        return [this.lambda(node), LEVEL.assign];
      case "raw": {
        const inner = node.parts.map((part) =>
          node.isStatement && (part.kind === "sequence" || needsStatement(part))
            ? this.statements(part)
            : this.expression(part),
        );
        return [node.texts.map((text, at) => text + (inner[at] ?? "")).join(""), LEVEL.member];
      }
      case "for":
        throw new Error("a loop cannot be an expression");
    }
  }

  private binary(operator: string, a: Expr, b: Expr): [string, number] {
    if ((operator === "+" || operator === "-") && isLateZero(b)) return this.withLevel(a, true);
    const canReorder = writesNothing(a) && writesNothing(b);
    const isNegated = a.kind === "unary" && a.operator === "-";
    if (operator === "+" && isNegated && canReorder) return this.ordered("-", b, a.parts[0]);
    if (b.kind === "number" && operator === "+" && b.value < 0) return this.ordered("-", a, { ...b, value: -b.value });
    if (b.kind === "number" && operator === "*" && numeral(1 / b.value).length < numeral(b.value).length) {
      return this.ordered("/", a, { ...b, value: 1 / b.value });
    }
    const canSwap = operator in MIRRORED && canReorder;
    const isSwapped = canSwap && this.choices.flag(`swap ${this.scope.operationCount++} in ${this.scope.key}`);
    // The operands are printed in their own order, so that the keys of later choices do not depend on the swaps.
    return this.ordered(isSwapped ? MIRRORED[operator] : operator, a, b, isSwapped);
  }

  private ordered(operator: string, a: Expr, b: Expr, isSwapped = false, mayRegroup = true): [string, number] {
    const level = LEVEL_OF[operator];
    const regroups = mayRegroup && (operator === "+" || (operator === "*" && !hasRemainder(isSwapped ? a : b)));
    const [leftLevel, rightLevel] = operator === "**" ? [LEVEL.member, level] : [level, regroups ? level : level + 1];
    const first = this.expression(a, isSwapped ? rightLevel : leftLevel);
    const second = this.expression(b, isSwapped ? leftLevel : rightLevel);
    return [isSwapped ? beside(second, operator, first) : beside(first, operator, second), level];
  }

  /** Where only its truth matters, `a?1:b` is `a||b`. */
  private asTest(node: Expr): Expr {
    if (node.kind !== "choose" || node.parts[1].kind !== "number" || !node.parts[1].value) return node;
    return { kind: "binary", operator: "||", parts: [this.asTest(node.parts[0]), this.asTest(node.parts[2])] };
  }

  private choose(given: Expr, yes: Expr, no: Expr, isWanted: boolean): [string, number] {
    const test = this.asTest(given);
    const isZero = (node: Expr): boolean =>
      isWanted ? !this.scope.isText && node.kind === "number" && node.value === 0 : isEmpty(node);
    // A test that fails is 0 or false, and false counts as 0 too.
    if (isZero(no) || (!isWanted && isZero(yes))) {
      const [operator, arm] = isZero(no) ? ["&&", yes] : ["||", no];
      const level = LEVEL_OF[operator];
      return [this.expression(test, level) + operator + this.expression(arm, level, isWanted), level];
    }
    const arms = [yes, no].map((arm) => this.expression(arm, LEVEL.assign, isWanted));
    return [`${this.expression(test, LEVEL.choose + 1)}?${arms[0]}:${arms[1]}`, LEVEL.choose];
  }

  /** `x=a,y=x` is `y=x=a`, and `x=1,y=1` is `y=x=1`. */
  private chained(items: readonly Expr[]): Expr[] {
    const result: Expr[] = [];
    for (const item of items) {
      const last = result.at(-1);
      const isChosen =
        last &&
        canChain(last, item) &&
        this.choices.flag(`chain ${this.scope.chainCount++} in ${this.scope.key}`, true);
      if (isChosen) result[result.length - 1] = assign(partsOf(item)[0], last);
      else result.push(item);
    }
    return result;
  }

  /** Two locals are one place if they share a letter. */
  private isSamePlace(a: Expr, b: Expr): boolean {
    return a.kind === "name" && b.kind === "name" ? this.expression(a) === this.expression(b) : isSame(a, b);
  }

  private isIdle(node: Expr): boolean {
    return node.kind === "assign" && this.isSamePlace(...node.parts);
  }

  /** The rest of a sum, if `target` is one of its terms. */
  private otherTerms(sum: Expr, target: Expr): Expr | undefined {
    if (sum.kind !== "binary" || sum.operator !== "+" || sum.isExact || !writesNothing(sum)) return undefined;
    const [a, b] = sum.parts;
    if (this.isSamePlace(a, target)) return b;
    if (this.isSamePlace(b, target)) return a;
    const rest = this.otherTerms(a, target);
    return rest && { ...sum, parts: [rest, b] };
  }

  private assignment(target: Expr, value: Expr, isWanted: boolean): [string, number] {
    const place = this.expression(target);
    if (value.kind === "binary" && COMPOUNDS.has(value.operator) && writesNothing(target)) {
      const [a, b] = value.parts;
      const canMirror = value.operator in MIRRORED && writesNothing(a);
      const other = this.isSamePlace(a, target)
        ? b
        : canMirror && this.isSamePlace(b, target)
          ? a
          : this.otherTerms(value, target);
      const isStep = other?.kind === "number" && value.operator === "+" && Math.abs(other.value) === 1 && !isWanted;
      if (isStep) return [place + (other.value > 0 ? "++" : "--"), LEVEL.unary];
      if (other?.kind === "number" && value.operator === "+" && other.value < 0) {
        return [`${place}-=${numeral(-other.value, other.isExact)}`, LEVEL.assign];
      }
      if (other) return [`${place}${value.operator}=${this.expression(other, LEVEL.assign)}`, LEVEL.assign];
    }
    return [`${place}=${this.expression(value, LEVEL.assign)}`, LEVEL.assign];
  }

  /** The statements of a node, each ending in `;` or `}`. */
  private statementList(node: Expr): string[] {
    const list: string[] = [];
    let run: Expr[] = [];
    const takeRun = (): string => {
      const text = run.length ? this.expression(sequence(run), LEVEL.sequence, false) : "";
      run = [];
      return text;
    };
    for (const item of sequenceItems(node)) {
      if (!needsStatement(item)) {
        if (!this.isIdle(item)) run.push(item);
      } else if (item.kind === "for") {
        const [from, below, body] = item.parts;
        run.push({ kind: "assign", parts: [item.counter, from] });
        const [start, counter] = [takeRun(), this.expression(item.counter)];
        const end = this.expression(below, LEVEL_OF["<"] + 1);
        list.push(`for(${start};${counter}<${end};${counter}++)${this.block(body)}`);
      } else if (item.kind === "choose") {
        const [given, first, second] = item.parts;
        const [test, yes, no] = isEmpty(first) ? [not(given), second, first] : item.parts;
        const before = takeRun();
        const start = `if(${before}${before && ","}${this.expression(test)})`;
        list.push(isEmpty(no) ? start + this.block(yes) : `${start}{${this.statements(yes)}}else ${this.block(no)}`);
      } else {
        if (run.length) list.push(`${takeRun()};`);
        list.push(this.expression(item).replace(/[^};]$/, "$&;"));
      }
    }
    return run.length ? [...list, `${takeRun()};`] : list;
  }

  private statements(node: Expr): string {
    return this.statementList(node).join("").replace(/;$/, "");
  }

  private block(node: Expr): string {
    const list = this.statementList(node);
    return list.length === 1 ? list[0] : `{${list.join("").replace(/;$/, "")}}`;
  }

  /** A function's locals are extra parameters. Those that it sets at its start get their values as defaults. */
  private lambda(node: Lambda): string {
    const outer = this.scope;
    const { slotOf } = planLocals(node);
    const letters = this.namer.slots(node);
    const letterOf = (name: ExprName): string => letters[slotOf.get(name) as number];
    this.scope = { letterOf, key: node.key, operationCount: 0, chainCount: 0, isText: Boolean(node.isText) };
    const declared = letters.slice(0, node.parameters.length);
    const items = [...sequenceItems(node.parts[0])];
    while (items.length > 1 && items[0].kind === "assign") {
      const [target, value] = items[0].parts;
      const setsOthers = [...effectsOf(value).writes].some((written) => typeof written === "object" && !written.role);
      if (target.kind !== "name" || slotOf.get(target) !== declared.length || setsOthers) break;
      declared.push(`${letters[declared.length]}=${this.expression(value, LEVEL.assign)}`);
      items.shift();
    }
    const parameters = [...declared, ...letters.slice(declared.length)].join();
    const head = /^[\w$]+$/.test(parameters) ? parameters : `(${parameters})`;
    const text = node.isText
      ? `${letters[0]}=>\`{${slotOf.size ? `let ${parameters};` : ""}${this.statements(sequence(items))}}\``
      : `${head}=>${this.body(items, node.hasResult)}`;
    this.scope = outer;
    return text;
  }

  private body(items: readonly Expr[], hasResult: boolean): string {
    const whole = sequence(items);
    if (!needsStatement(whole)) return this.expression(whole, LEVEL.assign, hasResult);
    if (!hasResult) return `{${this.statements(whole)}}`;
    const before = this.statementList(sequence(items.slice(0, -1))).join("");
    return `{${before}return ${this.expression(items[items.length - 1])}}`;
  }
}
