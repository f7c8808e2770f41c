// The one function that runs every use of a unit. It starts by reading what differs between the uses into locals.

import { type Binding, isScalar, List, resultAt } from "../../../kernel/bindings.ts";
import type { Returned } from "../../../kernel/evaluator.ts";
import type { Unit } from "../../../units/kit/define.ts";
import { fullOf, tickValue } from "../../../units/kit/operands.ts";
import { FULL } from "../../../units/kit/routines.ts";
import { tickSettings } from "../../../vm/program/instruction.ts";
import { Columns } from "../../plan/columns.ts";
import type { PlannedUnit } from "../../plan/patch.ts";
import type { UnitRun } from "../../plan/runs.ts";
import { layOutState, type PlannedField, stateOfUse } from "../../plan/state.ts";
import type { StreamSlot, UnitNeeds } from "../../plan/streams.ts";
import { type Globals, literal, type Reader } from "../globals.ts";
import { binary, choose } from "../syntax/algebra.ts";
import { tidy } from "../syntax/tidy.ts";
import type { Js, JsName, Lambda } from "../syntax/tree.ts";
import { assign, call, effectsOf, index, lambda, local, number, sequence } from "../syntax/tree.ts";
import { type FlatField, fieldAt } from "./memory.ts";
import { OutliningTranslator } from "./outline.ts";
import { cellFacts, machineAggregate, type Viewer, voiceAggregate } from "./surroundings.ts";
import { constantTerm, lazyAggregate, type Term } from "./terms.ts";
import type { Translator } from "./translator.ts";
import { asText } from "./unrolled.ts";

export interface UnitCode extends UnitNeeds {
  readonly unit: Unit;
  readonly lambda: Lambda;
}

export class UnitTranslation {
  private readonly unit: Unit;
  private readonly translator: Translator;
  private readonly columns: Columns<Js>;
  private readonly slots: (StreamSlot & { readonly name: JsName })[] = [];
  private readonly viewer: Viewer;

  constructor(
    private readonly runs: readonly UnitRun[],
    private readonly globals: Globals,
  ) {
    this.unit = runs[0].use.instruction.unit;
    const translator = new OutliningTranslator(globals, runs.length);
    const columns = (["isStereo", "runsLeft"] as const).map((role) => ({
      value: globals.name(role),
      values: runs.map((run) => run[role]),
    }));
    const [isStereo, runsLeft] = columns.map(({ value, values }) => ({ js: value, column: values }));
    translator.shortcuts.push(runsLeft, isStereo, translator.operate("-", isStereo, runsLeft));
    this.translator = translator;
    this.columns = new Columns({ number, operate: binary, read: (slot) => this.read(slot) }, columns[0], columns[1]);
    this.viewer = { translator, use: runs[0].use, per: (measure) => this.column(({ use }) => measure(use.owner)) };
  }

  translate(): UnitCode {
    const { unit, runs, translator, globals } = this;
    const states = runs.map(({ use }) => stateOfUse(use, globals.plan.fed));
    const isRead = (name: string): boolean => globals.isRead(`${unit.name}.${name}`);
    const { fields, ...cells } = layOutState(states, globals.plan.lineLength, isRead);
    const { code } = translator.collect(() => {
      const state = lazyAggregate((name) => this.stateField(name, fields.get(name) as PlannedField));
      const parameters = Object.fromEntries(unit.portNames.map((name, port) => [name, this.parameter(name, port)]));
      const known: Record<string, Binding<Term>> = { ...parameters, state, ...this.takeInputs() };
      this.putResults(translator.run(unit.body.tick, [lazyAggregate((name) => known[name] ?? this.member(name))]));
      const nextKept = globals.name("nextKept");
      if (cells.keptCells) translator.emit(assign(nextKept, binary("+", nextKept, number(cells.keptCells))));
    });
    const slotNames = this.slots.map(({ name }) => name);
    const body = globals.noteReads(tidy(code, false, slotNames));
    const wanted = this.slots.filter(({ name, isFed }) => isFed || effectsOf(body).reads.has(name));
    // Ports stay side by side, because a stereo send reaches the next one.
    const slots = wanted.toSorted((a, b) => Number(a.port === undefined) - Number(b.port === undefined));
    const reads = slots.map((slot) => assign(slot.name, this.reading(slot)));
    const whole = lambda(unit.name, [], sequence([...reads, body]), false);
    return { unit, runs, slots, ...cells, lambda: globals.plan.job.isUnrolled ? asText(whole, globals) : whole };
  }

  /** Adds a slot to the operand stream, and gives the local that will hold it. */
  private read(slot: StreamSlot): Js {
    const name = local();
    this.slots.push({ ...slot, name });
    return name;
  }

  private reading({ port, isFed, isInTable, least = 0 }: StreamSlot): Js {
    const { globals } = this;
    const position = new Set([globals.name("nextOperand")]);
    const next = (reader: Reader): Js => call(globals.name(reader), [], { reads: position, writes: position });
    // In unrolled code, an operand that nothing is sent to is a constant that V8 can fold.
    if (port !== undefined) return next(isFed || !globals.plan.job.isUnrolled ? "readOperand" : "readUnfed");
    return isInTable ? index(globals.name("table"), next("readByte")) : binary("+", next("readByte"), number(least));
  }

  private column(measure: (run: UnitRun, at: number) => number): Term {
    const column = this.runs.map(measure);
    return { js: this.columns.of(column), column };
  }

  private parameter(name: string, port: number): Term {
    const { runs, translator } = this;
    const operand = this.unit.operands[name];
    const range = operand?.range;
    const bases = runs.map(({ use }) => (operand ? use.instruction.operands[name] / fullOf(operand) : 0));
    const isFed = runs.map(({ use }) => Boolean(this.globals.plan.fed.get(use)?.has(port)));
    if (range && !isFed.includes(true)) return this.column((_, at) => tickValue(operand, bases[at]));
    const stored = bases.map((base) => Math.floor(base * FULL));
    const coarse = this.read({ stored, port, isFed: isFed.includes(true) });
    const fine = this.column((_, at) => bases[at] - stored[at] / FULL);
    const column = bases.map((base, at) => (isFed[at] ? undefined : base));
    const parameter = { js: binary("+", coarse, fine.js), column };
    if (!range) return translator.hold(parameter);
    const bounds = [range.min, range.max, range.curve].map(constantTerm);
    return translator.hold(translator.call("inRange", [parameter, ...bounds]) as Term);
  }

  private member(name: string): Binding<Term> {
    const { globals } = this;
    if (name === "side") return this.column(({ side }) => side);
    if (name === "sides") return this.column(({ use }) => use.instruction.sides);
    if (name === "site") return this.column(({ use, side }) => use.site + side);
    if (name === "voice") return voiceAggregate(this.viewer, globals.statesStart.js);
    if (name === "machine") return machineAggregate(this.viewer);
    const { kind } = this.unit.settings[name];
    if (kind === "target") return this.receivers();
    if (kind !== "list") return this.column(({ use }) => use.instruction.settings[name] as number);
    const lists = this.runs.map(({ use }) => tickSettings(use.instruction)[name] as number[]);
    if (lists.some((list) => String(list) !== String(lists[0]))) {
      return this.translator.listAt(this.read({ stored: lists, isInTable: true }), lists);
    }
    const isSpelledOut = globals.choices.flag(`spell out ${this.unit.name}.${name}`);
    return this.translator.listAt(isSpelledOut ? literal(lists[0]) : globals.sharedList(lists[0]), lists);
  }

  /** A port lies in its voice's array at the position of its operand in the stream. */
  private receivers(): List<Term> {
    const { globals } = this;
    const links = this.runs.map(({ use }) => use.link as NonNullable<PlannedUnit["link"]>);
    const distance = this.read({ stored: "target" });
    const position = binary("-", binary("+", globals.name("nextOperand"), distance), globals.targetBias.js);
    const counts = links.map(({ isOwnVoice, voice, receiver }) => (isOwnVoice || voice ? 1 : receiver.owner.voices));
    const count = this.column((_, at) => counts[at]);
    // Voices count from 1 here, and 0 is the sender's own.
    const first = this.columns.of(
      links.map(({ isOwnVoice, voice, receiver }) => (isOwnVoice ? 0 : receiver.owner.firstVoice + Math.max(voice, 1))),
    );
    const ownCount = links.filter(({ isOwnVoice }) => isOwnVoice).length;
    const portsOf = (receiver: Term): Binding<Term> => {
      const own = globals.name("voice");
      const other = index(globals.name("voices"), binary("+", binary("+", first, receiver.js), number(-1)));
      const array = ownCount === links.length ? own : ownCount ? choose(first, other, own) : other;
      return fieldAt(this.translator, { label: "ports", array, rooms: [2] }, position);
    };
    return new List(() => count, portsOf);
  }

  private stateField(name: string, field: PlannedField): Binding<Term> {
    const { globals } = this;
    const { kept, storage, offset, rooms, runLengths } = field;
    const flat: FlatField = {
      ...cellFacts(this.viewer, `state.${name}`, field),
      ...(globals.plan.isWide && storage === "f32" && !kept && { conversion: "fround" }),
      rooms,
      label: `${this.unit.name}.${name}`,
      array: globals.name(kept ? "kept" : "voice"),
      lengthOf: (dimension) => this.column((_, at) => runLengths[dimension][at]),
    };
    return fieldAt(this.translator, flat, binary("+", globals.name(kept ? "nextKept" : "nextState"), number(offset)));
  }

  private onStack(offset: Js): Js {
    return index(this.globals.name("stack"), offset, "stack");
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
  private takeInputs(): Record<string, Term> {
    const { translator } = this;
    const top = this.globals.name("top");
    const popsFirst = this.runs.every(({ growth, reads }) => growth === -1 && reads[0] === 0);
    const inputs = this.unit.shape.inputs.map((name, input) => {
      const offset: Js =
        popsFirst && !input
          ? { kind: "step", operator: "--", isBefore: false, name: top }
          : binary("+", top, this.column(({ reads }) => reads[input] + Number(popsFirst)).js);
      return [name, translator.hold({ js: this.onStack(offset) })];
    });
    const growth = this.column((run) => run.growth);
    const moves = !popsFirst && !this.isPush && this.runs.some((run) => run.growth);
    if (moves) translator.emit(assign(top, binary("+", top, growth.js)));
    return Object.fromEntries(inputs);
  }

  private putResults(result: Returned<Term>): void {
    if (!result) return;
    const top = this.globals.name("top");
    const held = isScalar(result) ? this.translator.hold(result) : result;
    // The last comes first, so that in mono the first result overwrites it.
    for (let output = Math.max(...this.runs.map(({ writes }) => writes.length)) - 1; output >= 0; output--) {
      const offset: Js = this.isPush
        ? { kind: "step", operator: "++", isBefore: true, name: top }
        : binary("+", top, this.column(({ writes, growth }) => (writes[output] ?? writes[0]) - growth).js);
      this.translator.emit(assign(this.onStack(offset), resultAt(held, output).js));
    }
  }
}
