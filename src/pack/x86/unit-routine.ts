// A unit's routine for x86. The driver has read its slots of the operand stream before it is called.

import { isScalar, List, resultAt } from "../../kernel/bindings.ts";
import type { Returned } from "../../kernel/evaluator.ts";
import { binary, choose } from "../code/algebra.ts";
import { constantTerm, type Term, valueIn } from "../code/terms.ts";
import { type Translation, translatePlan } from "../code/translation.ts";
import { assign, type Expr, index, type Lambda, lambda, number } from "../code/tree.ts";
import { UnitTranslation } from "../code/unit-code.ts";
import type { Choices } from "../plan/choices.ts";
import type { PackJob } from "../plan/job.ts";
import type { PlannedUnit } from "../plan/patch.ts";
import { planFor } from "../plan/plan.ts";
import type { StreamSlot } from "../plan/streams.ts";
import { X87 } from "./dialect.ts";
import { cellBytesOf } from "./memory.ts";

/** A port is a 32-bit float. */
export const PORT_BYTES = 4;

/** A slot that holds a send's target, or a part of it, which is known once the voices are laid out. */
export interface TargetSlot extends StreamSlot {
  readonly stored: "target";
  /** `block` counts the runs of units, `port` counts ports, and `both` is their sum in ports. */
  readonly part: "block" | "port" | "both";
  /** For each run, the voices that the slot also has to cross. */
  readonly voices: readonly number[];
  /** Whether it is counted from the sender's own block, and not from the start of a voice. */
  readonly isRelative: boolean;
}

export function translateForX86(job: PackJob, choices: Choices): Translation {
  return translatePlan(planFor(job, choices), X87, choices, (runs, globals) =>
    new UnitRoutine(runs, globals).translate(),
  );
}

class UnitRoutine extends UnitTranslation {
  /** When the top of the stack moves. */
  private readonly move = this.runs.some(({ growth }) => growth)
    ? this.globals.choices.pick(`${this.unit.name} moves the stack`, ["between", "first", "last"])
    : "last";

  protected finish(body: Expr): Lambda {
    return lambda(this.unit.name, [], body, false);
  }

  /** The lists of all uses lie end to end. */
  protected listSetting(_: string, given: readonly (readonly number[])[]): List<Term> {
    const { translator } = this;
    const lists = given.map((list) => list.map((item) => (Number.isInteger(item) ? item : Math.fround(item))));
    const all: number[] = [];
    const starts = lists.map((list) => {
      const known = all.findIndex((_, start) => list.every((item, at) => all[start + at] === item));
      if (known >= 0) return known;
      for (const item of list) all.push(item);
      return all.length - list.length;
    });
    const [start, length] = [this.column((_, run) => starts[run]), this.column((_, run) => lists[run].length)];
    const itemAt = (at: Term): Term => ({
      expr: index(this.globals.sharedList(all), binary("+", start.expr, at.expr)),
      column: lists.map((list, run) => list[valueIn(at, run) as number]),
    });
    return new List(
      () => translator.folded(length),
      (at) => translator.folded(itemAt(at)),
    );
  }

  protected receivers(): List<Term> {
    const { globals, runs } = this;
    const links = runs.map(({ use }) => ({ ...(use.link as NonNullable<PlannedUnit["link"]>), sender: use.owner }));
    const counts = links.map(({ isOwnVoice, voice, receiver }) => (isOwnVoice || voice ? 1 : receiver.owner.voices));
    // A sender that has one voice always stands at the same distance from its target.
    const isAbsolute = links.map(({ isOwnVoice, sender }) => !isOwnVoice && sender.voices > 1);
    const voices = links.map(({ isOwnVoice, voice, receiver, sender }, run) =>
      isOwnVoice ? 0 : receiver.owner.firstVoice + Math.max(voice - 1, 0) - (isAbsolute[run] ? 0 : sender.firstVoice),
    );
    const isRelative =
      !isAbsolute.includes(true) &&
      !runs.some(({ isStereo }) => isStereo) &&
      globals.choices.flag("relative targets", true);
    const origin = this.origin(isAbsolute, isRelative);

    const [voiceBytes, blockBytes] = [globals.late("voiceBytes").expr, globals.late("blockBytes").expr];
    const isVoiceApart = globals.choices.flag("voices of targets apart");
    const slot = (part: TargetSlot["part"], bytes: Expr): Expr => {
      const target: TargetSlot = {
        stored: "target",
        part,
        isRelative,
        voices: isVoiceApart ? voices.map(() => 0) : voices,
      };
      return binary("*", this.read(target), bytes);
    };
    const inVoice = globals.choices.flag("ports of targets apart", true)
      ? [slot("block", blockBytes), slot("port", number(PORT_BYTES))]
      : [slot("both", number(PORT_BYTES))];
    const first = isVoiceApart ? this.columns.of(voices) : number(0);
    const portAt = (receiver: Term, side: Term): Expr => {
      const toVoice = binary("*", binary("+", first, receiver.expr), voiceBytes);
      // Ports lie in the opposite order to their operands.
      const toSide = binary("*", side.expr, number(-PORT_BYTES));
      const terms = [origin, toVoice, ...inVoice, toSide, globals.late("targetBias").expr];
      return index(
        globals.name("driver memory"),
        terms.reduce((sum, term) => binary("+", sum, term)),
        "ports",
      );
    };
    const count = this.column((_, run) => counts[run]);
    const portsOf = (receiver: Term): List<Term> =>
      new List(
        () => constantTerm(2),
        (side) => this.translator.cellAt(portAt(receiver, side), { label: "ports" }),
      );
    return new List(() => count, portsOf);
  }

  /** The address from which a target is counted. */
  private origin(isAbsolute: readonly boolean[], isRelative: boolean): Expr {
    const [state, voice, voices] = this.globals.names("nextState", "voice", "voices");
    if (isRelative) return state;
    const flags = this.columns.of(isAbsolute.map(Number));
    const start = flags.kind === "number" ? (flags.value ? voices : voice) : choose(flags, voices, voice);
    return binary(
      "+",
      start,
      binary("*", this.globals.late("statesStart").expr, number(cellBytesOf(this.globals.plan))),
    );
  }

  private moveTop(when: string): void {
    if (this.move !== when || !this.runs.some(({ growth }) => growth)) return;
    const top = this.globals.name("top");
    this.translator.emit(assign(top, binary("+", top, this.column(({ growth }) => growth).expr)));
  }

  /** `places` has a place on the stack for each run, counted from its top before the run. */
  private signal(places: readonly number[], hasMoved: boolean): Expr {
    const offset = this.column(({ growth }, run) => places[run] - (hasMoved ? growth : 0));
    return this.onStack(binary("+", this.globals.name("top"), offset.expr));
  }

  protected takeInputs(): Record<string, Term> {
    this.moveTop("first");
    const inputs = this.unit.shape.inputs.map((name, input) => {
      const places = this.runs.map(({ reads }) => reads[input]);
      return [name, this.translator.hold({ expr: this.signal(places, this.move === "first") })];
    });
    return Object.fromEntries(inputs);
  }

  protected putResults(result: Returned<Term>): void {
    const held = result && isScalar(result) ? this.translator.hold(result) : result;
    this.moveTop("between");
    // The last comes first, so that in mono the first result overwrites it.
    for (let output = Math.max(...this.runs.map(({ writes }) => writes.length)) - 1; held && output >= 0; output--) {
      const places = this.runs.map(({ writes }) => writes[output] ?? writes[0]);
      this.translator.emit(assign(this.signal(places, this.move !== "last"), resultAt(held, output).expr));
    }
    this.moveTop("last");
  }
}
