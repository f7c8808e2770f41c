// Outlining: a helper that is called often stays a function, so that the units share one copy of it.

import { type Binding, isScalar } from "../../../kernel/bindings.ts";
import type { Returned } from "../../../kernel/evaluator.ts";
import { getOrMake } from "../../plan/cache.ts";
import { NATIVES } from "../stand-ins.ts";
import { planLocals } from "../syntax/naming.ts";
import { Printer } from "../syntax/print.ts";
import { tidy } from "../syntax/tidy.ts";
import type { Js, JsName, Lambda } from "../syntax/tree.ts";
import { call, effectsOf, forEachName, isSame, lambda, local, NOTHING, sequence } from "../syntax/tree.ts";
import { PassableList, type Term } from "./terms.ts";
import { Translator } from "./translator.ts";

/** The globals and fields among what some code reads or writes. */
function withoutLocals(effects: Iterable<JsName | string>): Set<JsName | string> {
  return new Set([...effects].filter((item) => typeof item === "string" || item.role));
}

/** Whether a call comes down to one of its operands, as a blend does at either end. */
function isTrivial(code: Js, result: Term, operands: readonly Binding<Term>[]): boolean {
  const given = new Set<JsName>();
  const whole = sequence([code, result.js]);
  const { writes } = effectsOf(whole);
  forEachName(whole, (name) => void (writes.has(name) || given.add(name)));
  const tidied = tidy(whole, true, [...given]);
  return operands.some((operand) => isScalar(operand) && isSame(operand.js, tidied));
}

/** Two functions have the same text only if they do the same. */
function textOf(helper: Lambda): string {
  const slots = (inner: Lambda): string[] => Array.from({ length: planLocals(inner).slotCount }, (_, at) => `_${at}`);
  return new Printer({ global: ({ role }) => `<${role}>`, slots }, { flag: () => false }).expression(helper);
}

export class OutliningTranslator extends Translator {
  override call(helper: string, operands: readonly Binding<Term>[]): Returned<Term> {
    const { code, result } = this.collect(() => super.call(helper, operands));
    const canShare = !Object.hasOwn(NATIVES, helper) && (!result || isScalar(result));
    if (canShare && this.shouldShare(helper, operands, code, result as Term | undefined)) {
      return this.callShared(helper, operands, result as Term | undefined);
    }
    this.emit(code);
    return result;
  }

  /** Counts the call, and decides by the counts of the first pass. `code` and `result` are the inlined form. */
  private shouldShare(helper: string, operands: readonly Binding<Term>[], code: Js, result?: Term): boolean {
    const { found, earlier, choices, plan } = this.globals;
    // A list or an aggregate may lie in the run's state, whose place only the unrolled code knows.
    if (plan.job.isUnrolled && !operands.every(isScalar)) return false;
    const isConstant = !result || this.folded(result).js.kind === "number";
    if (isConstant && !withoutLocals(effectsOf(code).writes).size) return false;
    if (result && isTrivial(code, result, operands)) return false;
    found.helperCalls.set(helper, (found.helperCalls.get(helper) ?? 0) + 1);
    operands.forEach((operand, at) => {
      const js = isScalar(operand) ? this.folded(operand).js : undefined;
      const value = js?.kind === "number" ? js.value : Number.NaN;
      const key = `${helper} ${at}`;
      found.helperConstants.set(key, (found.helperConstants.get(key) ?? value) === value ? value : Number.NaN);
    });
    const calls = earlier?.helperCalls.get(helper) ?? 0;
    return calls > 1 && choices.flag(`share ${helper}`, calls > 5);
  }

  private callShared(helper: string, operands: readonly Binding<Term>[], inlined?: Term): Term | undefined {
    const { globals } = this;
    const passed = new Map<JsName, Js>();
    const parameterFor = (js: Js): JsName => [...passed.set(local(), js).keys()][passed.size - 1];
    const inner = operands.map((operand, at): Binding<Term> => {
      if (operand instanceof PassableList) return new PassableList(parameterFor(operand.js), operand.from);
      if (!isScalar(operand)) return operand;
      const { js } = this.folded(operand);
      const isAlwaysThis = js.kind === "number" && js.value === globals.earlier?.helperConstants.get(`${helper} ${at}`);
      return { js: isAlwaysThis ? js : parameterFor(js) };
    });
    const { code, result } = this.collect(() => super.call(helper, inner) as Term | undefined);
    const body = tidy(sequence([code, result?.js ?? NOTHING]), Boolean(result), [...passed.keys()]);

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
    const given = parameters.map((parameter) => passed.get(parameter) as Js);
    const js = call(name, given, { reads: withoutLocals(reads), writes: withoutLocals(writes) });
    return result ? this.hold({ js, column: inlined?.column }) : void this.emit(js);
  }
}
