// Helpers that stay functions, so that several units can share one copy.
import { lifted } from "../../kernel/lifted.generated.ts";
import { call, effectsOf, forEachName, isSame, type Js, type Lambda, local, type Name, sequence } from "./js.ts";
import { planLocals } from "./naming.ts";
import { Printer } from "./print.ts";
import { constant, type Term, type Thing, term } from "./terms.ts";
import { tidy } from "./tidy.ts";
import type { Translator } from "./translator.ts";

function outsideLocals(effects: Iterable<Name | string>): (Name | string)[] {
  return [...effects].filter((item) => typeof item === "string" || item.role);
}

/** Whether a call comes down to one of its operands, as a blend does at either end. */
function isTrivial(code: Js, result: Term, operands: readonly Thing[]): boolean {
  const given = new Set<Name>();
  const whole = sequence([code, result.js]);
  const { writes } = effectsOf(whole);
  forEachName(whole, (name) => void (writes.has(name) || given.add(name)));
  const tidied = tidy(whole, true, [...given]);
  return operands.some((operand) => operand.kind === "term" && isSame(operand.js, tidied));
}

/** `inline` is what the call would be otherwise. */
export function isOutlined(
  translator: Translator,
  helper: string,
  operands: readonly Thing[],
  inline: { code: Js; result?: Thing },
): boolean {
  const { found, earlier, choices, facts } = translator.globals;
  const { code, result } = inline;
  if (result && result.kind !== "term") return false;
  // Anything else may lead to the run's place in memory, which only the written-out code knows.
  if (facts.isUnrolled && operands.some(({ kind }) => kind !== "term")) return false;
  const isFoldedAway =
    !outsideLocals(effectsOf(code).writes).length && (!result || translator.settled(result).js.kind === "number");
  if (isFoldedAway || (result && isTrivial(code, result, operands))) return false;
  found.helperCalls.set(helper, (found.helperCalls.get(helper) ?? 0) + 1);
  operands.forEach((operand, at) => {
    const js = operand.kind === "term" ? translator.settled(operand).js : undefined;
    const value = js?.kind === "number" ? js.value : Number.NaN;
    const key = `${helper} ${at}`;
    found.helperConstants.set(key, (found.helperConstants.get(key) ?? value) === value ? value : Number.NaN);
  });
  return (
    (earlier?.helperCalls.get(helper) ?? 0) > 1 &&
    choices.flag(`share ${helper}`, (earlier?.helperCalls.get(helper) ?? 0) > 5)
  );
}

/** The same for two functions only if they do the same. */
function textOf(lambda: Lambda): string {
  const slots = (inner: Lambda): string[] =>
    Array.from({ length: planLocals(inner).slotCount }, (_, slot) => `_${slot}`);
  return new Printer({ global: ({ role }) => `<${role}>`, slots }, { flag: () => false }).expression(lambda);
}

export function callOutlined(
  translator: Translator,
  helper: string,
  operands: readonly Thing[],
  known?: Term,
): Term | undefined {
  const { globals } = translator;
  const passed = new Map<Name, Js>();
  const parameterFor = (js: Js): Name => [...passed.set(local(), js).keys()][passed.size - 1];
  const inner = operands.map((operand, at): Thing => {
    if (operand.kind === "row" && operand.handle) return operand.handle.from(parameterFor(operand.handle.js));
    if (operand.kind !== "term") return operand;
    const always = globals.earlier?.helperConstants.get(`${helper} ${at}`);
    const { js } = translator.settled(operand);
    return js.kind === "number" && js.value === always ? constant(always) : term(parameterFor(js));
  });
  const { code, result } = translator.collect(
    () => translator.run(lifted.functions[helper], inner) as Term | undefined,
  );
  const body = tidy(sequence([code, ...(result ? [result.js] : [])]), Boolean(result), [...passed.keys()]);

  // What it takes from the unit's frame, such as operands, is passed as well.
  const { reads, writes } = effectsOf(body);
  forEachName(body, (name) => {
    if (!name.role && !writes.has(name) && !passed.has(name)) passed.set(name, name);
  });
  const parameters = [...passed.keys()].filter((name) => reads.has(name));
  const lambda: Lambda = {
    kind: "lambda",
    key: `${helper} ${globals.helpers.size}`,
    parameters,
    hasResult: Boolean(result),
    parts: [body],
  };
  const text = textOf(lambda);
  const shared = globals.helpers.get(text) ?? { name: globals.name(`helper ${lambda.key}`), lambda };
  globals.helpers.set(text, shared);

  const effects = { reads: new Set(outsideLocals(reads)), writes: new Set(outsideLocals(writes)) };
  const js = call(
    shared.name,
    parameters.map((name) => passed.get(name) as Js),
    effects,
  );
  if (result) return translator.held(term(js, known?.column));
  translator.emit(js);
  return undefined;
}
