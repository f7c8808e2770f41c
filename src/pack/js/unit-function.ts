// A unit's function in JavaScript. It starts by reading its slots of the operand stream into locals.

import { type Binding, isScalar, List, resultAt } from "../../kernel/bindings.ts";
import type { Returned } from "../../kernel/evaluator.ts";
import { binary, choose } from "../code/algebra.ts";
import type { Reader } from "../code/globals.ts";
import { fieldAt } from "../code/memory.ts";
import { type Term, valueIn } from "../code/terms.ts";
import { type Translation, translatePlan } from "../code/translation.ts";
import { assign, call, type Expr, index, type Lambda, lambda, number, sequence } from "../code/tree.ts";
import { type NamedSlot, UnitTranslation } from "../code/unit-code.ts";
import type { Choices } from "../plan/choices.ts";
import type { PackJob } from "../plan/job.ts";
import type { PlannedUnit } from "../plan/patch.ts";
import { planFor } from "../plan/plan.ts";
import type { UnitRun } from "../plan/runs.ts";
import type { StreamSlot } from "../plan/streams.ts";
import { isCharacterCode, literal } from "./data.ts";
import { JAVASCRIPT } from "./stand-ins.ts";
import { asText } from "./unrolled.ts";

export function translate(job: PackJob, choices: Choices): Translation {
  return translatePlan(planFor(job, choices), JAVASCRIPT, choices, (runs, globals) =>
    new UnitFunction(runs, globals).translate(),
  );
}

class UnitFunction extends UnitTranslation {
  protected finish(body: Expr, slots: readonly NamedSlot[]): Lambda {
    const reads = slots.map((slot) => assign(slot.name, this.reading(slot)));
    const whole = lambda(this.unit.name, [], sequence([...reads, body]), false);
    return this.globals.plan.job.isUnrolled ? asText(whole, this.globals) : whole;
  }

  private reading({ port, isFed, isInTable, least = 0 }: StreamSlot): Expr {
    const { globals } = this;
    const position = new Set([globals.name("nextOperand")]);
    const next = (reader: Reader): Expr => call(globals.name(reader), [], { reads: position, writes: position });
    // In unrolled code, an operand that nothing is sent to is a constant that V8 can fold.
    if (port !== undefined) return next(isFed || !globals.plan.job.isUnrolled ? "readOperand" : "readUnfed");
    return isInTable ? index(globals.name("table"), next("readByte")) : binary("+", next("readByte"), number(least));
  }

  protected listSetting(name: string, lists: readonly (readonly number[])[]): List<Term> {
    const { globals, translator } = this;
    if (lists.flat().every(isCharacterCode) && globals.choices.flag(`${this.unit.name}.${name} in the data`)) {
      return this.listInData(lists);
    }
    if (lists.some((list) => String(list) !== String(lists[0]))) {
      return translator.listAt(this.read({ stored: lists, isInTable: true }), lists);
    }
    const isSpelledOut = globals.choices.flag(`spell out ${this.unit.name}.${name}`);
    return translator.listAt(isSpelledOut ? literal(lists[0]) : globals.sharedList(lists[0]), lists);
  }

  /** The lists lie end to end, and each run has the place of its own. */
  private listInData(lists: readonly (readonly number[])[]): List<Term> {
    const { globals, translator } = this;
    const { start, places } = globals.storeLists(lists);
    const first = binary("+", this.columns.of(places), start);
    return new List(
      () => this.column((_, run) => lists[run].length),
      (at) =>
        translator.folded({
          expr: { kind: "call", parts: [globals.name("data"), binary("+", first, at.expr)], isCount: true },
          column: lists.map((list, run) => list[valueIn(at, run) as number]),
        }),
    );
  }

  /** A port lies in its voice's array at the position of its operand in the stream. */
  protected receivers(): List<Term> {
    const { globals } = this;
    const links = this.runs.map(({ use }) => use.link as NonNullable<PlannedUnit["link"]>);
    const distance = this.read({ stored: "target" });
    const position = binary("-", binary("+", globals.name("nextOperand"), distance), globals.late("targetBias").expr);
    const counts = links.map(({ isOwnVoice, voice, receiver }) => (isOwnVoice || voice ? 1 : receiver.owner.voices));
    const count = this.column((_, at) => counts[at]);
    // Voices count from 1 here, and 0 is the sender's own.
    const first = this.columns.of(
      links.map(({ isOwnVoice, voice, receiver }) => (isOwnVoice ? 0 : receiver.owner.firstVoice + Math.max(voice, 1))),
    );
    const ownCount = links.filter(({ isOwnVoice }) => isOwnVoice).length;
    const portsOf = (receiver: Term): Binding<Term> => {
      const own = globals.name("voice");
      const other = index(globals.name("voices"), binary("+", binary("+", first, receiver.expr), number(-1)));
      const array = ownCount === links.length ? own : ownCount ? choose(first, other, own) : other;
      return fieldAt(this.translator, { label: "ports", array, rooms: [2] }, position);
    };
    return new List(() => count, portsOf);
  }

  /** Whether every run only pushes its results, so that `++top` can do it. */
  private get isPush(): boolean {
    const { growth } = this.runs[0];
    // The two sides of several results are interleaved, so one run cannot push its own.
    const pushes = ({ writes }: UnitRun): boolean =>
      writes.length === growth && writes.every((place, at) => place === growth - at);
    return growth > 0 && this.runs.every((run) => run.growth === growth && pushes(run));
  }

  /** Also moves the top of the stack, unless the result is pushed. */
  protected takeInputs(): Record<string, Term> {
    const { translator } = this;
    const top = this.globals.name("top");
    const popsFirst = this.runs.every(({ growth, reads }) => growth === -1 && reads[0] === 0);
    const inputs = this.unit.shape.inputs.map((name, input) => {
      const offset: Expr =
        popsFirst && !input
          ? { kind: "step", operator: "--", isBefore: false, name: top }
          : binary("+", top, this.column(({ reads }) => reads[input] + Number(popsFirst)).expr);
      return [name, translator.hold({ expr: this.onStack(offset) })];
    });
    const growth = this.column((run) => run.growth);
    const moves = !popsFirst && !this.isPush && this.runs.some((run) => run.growth);
    if (moves) translator.emit(assign(top, binary("+", top, growth.expr)));
    return Object.fromEntries(inputs);
  }

  protected putResults(result: Returned<Term>): void {
    if (!result) return;
    const top = this.globals.name("top");
    const held = isScalar(result) ? this.translator.hold(result) : result;
    // The last comes first, so that in mono the first result overwrites it.
    for (let output = Math.max(...this.runs.map(({ writes }) => writes.length)) - 1; output >= 0; output--) {
      const offset: Expr = this.isPush
        ? { kind: "step", operator: "++", isBefore: true, name: top }
        : binary("+", top, this.column(({ writes, growth }) => (writes[output] ?? writes[0]) - growth).expr);
      this.translator.emit(assign(this.onStack(offset), resultAt(held, output).expr));
    }
  }
}
