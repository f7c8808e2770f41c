// Outlining: a helper that is called often stays a function, so that the units share one copy of it.

import { type Binding, isScalar } from "../../kernel/bindings.ts";
import type { Returned } from "../../kernel/evaluator.ts";
import { getOrMake } from "../plan/cache.ts";
import { PassableList, type Term } from "./terms.ts";
import { tidy } from "./tidy.ts";
import { Translator } from "./translator.ts";
import type { Expr, ExprName, Lambda } from "./tree.ts";
import { call, effectsOf, forEachName, isSame, lambda, local, NOTHING, sequence } from "./tree.ts";

/** The globals and fields among what some code reads or writes. */
function withoutLocals(effects: Iterable<ExprName | string>): Set<ExprName | string> {
  return new Set([...effects].filter((item) => typeof item === "string" || item.role));
}

/** Whether a call comes down to one of its operands, as a blend does at either end. */
function isTrivial(code: Expr, result: Term, operands: readonly Binding<Term>[]): boolean {
  const given = new Set<ExprName>();
  const whole = sequence([code, result.expr]);
  const { writes } = effectsOf(whole);
  forEachName(whole, (name) => void (writes.has(name) || given.add(name)));
  const tidied = tidy(whole, true, [...given]);
  return operands.some((operand) => isScalar(operand) && isSame(operand.expr, tidied));
}

/** Two functions have the same text only if they do the same. */
function textOf({ parameters, parts }: Lambda): string {
  const locals = new Map(parameters.map((name, at) => [name, at]));
  return JSON.stringify([parameters.length, parts], (key, value) => {
    if (value?.kind === "name") return value.role ?? getOrMake(locals, value, () => locals.size);
    if (key === "value") return String(value);
    return key === "effects" || key === "field" ? undefined : value;
  });
}

export class OutliningTranslator extends Translator {
  override call(helper: string, operands: readonly Binding<Term>[]): Returned<Term> {
    const { code, result } = this.collect(() => super.call(helper, operands));
    const canShare = !Object.hasOwn(this.globals.dialect.natives, helper) && (!result || isScalar(result));
    if (canShare && this.shouldShare(helper, operands, code, result as Term | undefined)) {
      return this.callShared(helper, operands, result as Term | undefined);
    }
    this.emit(code);
    return result;
  }

  /** Counts the call, and decides by the counts of the first pass. `code` and `result` are the inlined form. */
  private shouldShare(helper: string, operands: readonly Binding<Term>[], code: Expr, result?: Term): boolean {
    const { found, earlier, choices, plan, dialect } = this.globals;
    const scalars = operands.filter(isScalar).length;
    if (!dialect.canPass(plan, scalars, operands.length - scalars)) return false;
    const isConstant = !result || this.folded(result).expr.kind === "number";
    if (isConstant && !withoutLocals(effectsOf(code).writes).size) return false;
    if (result && isTrivial(code, result, operands)) return false;
    found.helperCalls.set(helper, (found.helperCalls.get(helper) ?? 0) + 1);
    operands.forEach((operand, at) => {
      const expr = isScalar(operand) ? this.folded(operand).expr : undefined;
      const value = expr?.kind === "number" ? expr.value : Number.NaN;
      const key = `${helper} ${at}`;
      found.helperConstants.set(key, (found.helperConstants.get(key) ?? value) === value ? value : Number.NaN);
    });
    const calls = earlier?.helperCalls.get(helper) ?? 0;
    return calls > 1 && choices.flag(`share ${helper}`, calls > 5);
  }

  private callShared(helper: string, operands: readonly Binding<Term>[], inlined?: Term): Term | undefined {
    const { globals } = this;
    const passed = new Map<ExprName, Expr>();
    const parameterFor = (expr: Expr): ExprName => [...passed.set(local(), expr).keys()][passed.size - 1];
    const inner = operands.map((operand, at): Binding<Term> => {
      if (operand instanceof PassableList) return new PassableList(parameterFor(operand.expr), operand.from);
      if (!isScalar(operand)) return operand;
      const { expr } = this.folded(operand);
      const isAlwaysThis =
        expr.kind === "number" && expr.value === globals.earlier?.helperConstants.get(`${helper} ${at}`);
      return { expr: isAlwaysThis ? expr : parameterFor(expr) };
    });
    const { code, result } = this.collect(() => super.call(helper, inner) as Term | undefined);
    const body = tidy(sequence([code, result?.expr ?? NOTHING]), Boolean(result), [...passed.keys()]);

    // What it takes from the unit's frame, such as operands, is passed as well.
    const { reads, writes } = effectsOf(body);
    forEachName(body, (name) => {
      if (!name.role && !writes.has(name) && !passed.has(name)) passed.set(name, name);
    });
    const parameters = [...passed.keys()].filter((name) => reads.has(name));
    const value = lambda(`${helper} ${globals.helpers.size}`, parameters, body, Boolean(result));
    const { name } = getOrMake(globals.helpers, textOf(value), () => ({
      name: globals.name(`helper ${value.key}`),
      value,
    }));
    const given = parameters.map((parameter) => passed.get(parameter) as Expr);
    const expr = call(name, given, { reads: withoutLocals(reads), writes: withoutLocals(writes) });
    return result ? this.hold({ expr, column: inlined?.column }) : void this.emit(expr);
  }
}
