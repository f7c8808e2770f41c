// The one function that runs every use of a unit. What differs between the uses comes from the operand stream.

import type { Binding, List } from "../../kernel/bindings.ts";
import type { Returned } from "../../kernel/evaluator.ts";
import type { Unit } from "../../units/kit/define.ts";
import { fullOf, tickValue } from "../../units/kit/operands.ts";
import { FULL } from "../../units/kit/routines.ts";
import { tickSettings } from "../../vm/program/instruction.ts";
import { Columns } from "../plan/columns.ts";
import type { UnitRun } from "../plan/runs.ts";
import { layOutState, type PlannedField, stateOfUse } from "../plan/state.ts";
import type { StreamSlot, UnitNeeds } from "../plan/streams.ts";
import { binary } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { type FlatField, fieldAt } from "./memory.ts";
import { OutliningTranslator } from "./outline.ts";
import { cellFacts, machineAggregate, type Viewer, voiceAggregate } from "./surroundings.ts";
import { constantTerm, lazyAggregate, type Term } from "./terms.ts";
import { tidy } from "./tidy.ts";
import type { Translator } from "./translator.ts";
import type { Expr, ExprName, Lambda } from "./tree.ts";
import { assign, effectsOf, index, local, number } from "./tree.ts";

export interface UnitCode extends UnitNeeds {
  readonly unit: Unit;
  readonly slots: readonly NamedSlot[];
  readonly lambda: Lambda;
}

export interface NamedSlot extends StreamSlot {
  readonly name: ExprName;
}

export abstract class UnitTranslation {
  protected readonly unit: Unit;
  protected readonly translator: Translator;
  protected readonly columns: Columns<Expr>;
  private readonly slots: NamedSlot[] = [];
  private readonly viewer: Viewer;

  constructor(
    protected readonly runs: readonly UnitRun[],
    protected readonly globals: Globals,
  ) {
    this.unit = runs[0].use.instruction.unit;
    const translator = new OutliningTranslator(globals, runs.length);
    const columns = (["isStereo", "runsLeft"] as const).map((role) => ({
      value: globals.name(role),
      values: runs.map((run) => run[role]),
    }));
    const [isStereo, runsLeft] = columns.map(({ value, values }) => ({ expr: value, column: values }));
    translator.shortcuts.push(runsLeft, isStereo, translator.operate("-", isStereo, runsLeft));
    this.translator = translator;
    this.columns = new Columns({ number, operate: binary, read: (slot) => this.read(slot) }, columns[0], columns[1]);
    this.viewer = { translator, use: runs[0].use, per: (measure) => this.column(({ use }) => measure(use.owner)) };
  }

  translate(): UnitCode {
    const { unit, runs, translator, globals } = this;
    const states = runs.map(({ use }) => stateOfUse(use, globals.plan.fed));
    const isRead = (name: string): boolean => globals.isRead(`${unit.name}.${name}`);
    const { fields, ...cells } = layOutState(states, globals.plan.lineLength, isRead, globals.dialect.roundUp);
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
    return { unit, runs, slots, ...cells, lambda: this.finish(body, slots) };
  }

  /** Makes the function from a body that expects each slot in its local. */
  protected abstract finish(body: Expr, slots: readonly NamedSlot[]): Lambda;
  /** A setting that has the items `lists[run]`. */
  protected abstract listSetting(name: string, lists: readonly (readonly number[])[]): List<Term>;
  /** The ports that a send reaches, in each of its receivers. */
  protected abstract receivers(): List<Term>;
  /** These two also move the top of the stack. */
  protected abstract takeInputs(): Record<string, Term>;
  protected abstract putResults(result: Returned<Term>): void;

  /** Adds a slot to the operand stream, and gives the local that will hold it. */
  protected read(slot: StreamSlot): Expr {
    const name = local();
    this.slots.push({ ...slot, name });
    return name;
  }

  protected column(measure: (run: UnitRun, at: number) => number): Term {
    const column = this.runs.map(measure);
    return { expr: this.columns.of(column), column };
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
    const parameter = { expr: binary("+", coarse, fine.expr), column };
    if (!range) return translator.hold(parameter);
    const bounds = [range.min, range.max, range.curve].map(constantTerm);
    return translator.hold(translator.call("inRange", [parameter, ...bounds]) as Term);
  }

  private member(name: string): Binding<Term> {
    const { globals } = this;
    if (name === "side") return this.column(({ side }) => side);
    if (name === "sides") return this.column(({ use }) => use.instruction.sides);
    if (name === "site") return this.column(({ use, side }) => use.site + side);
    if (name === "voice") return voiceAggregate(this.viewer, globals.late("statesStart").expr);
    if (name === "machine") return machineAggregate(this.viewer);
    const { kind } = this.unit.settings[name];
    if (kind === "target") return this.receivers();
    if (kind !== "list") return this.column(({ use }) => use.instruction.settings[name] as number);
    const lists = this.runs.map(({ use }) => tickSettings(use.instruction)[name] as number[]);
    return this.listSetting(name, lists);
  }

  private stateField(name: string, field: PlannedField): Binding<Term> {
    const { globals } = this;
    const { kept, storage, offset, rooms, runLengths } = field;
    const flat: FlatField = {
      ...cellFacts(this.viewer, `state.${name}`, field),
      ...(globals.dialect.hasUniformCells &&
        globals.plan.isWide &&
        storage === "f32" &&
        !kept && { conversion: "fround" }),
      rooms,
      label: `${this.unit.name}.${name}`,
      array: globals.name(kept ? "kept" : "voice"),
      lengthOf: (dimension) => this.column((_, at) => runLengths[dimension][at]),
    };
    return fieldAt(this.translator, flat, binary("+", globals.name(kept ? "nextKept" : "nextState"), number(offset)));
  }

  protected onStack(offset: Expr): Expr {
    return index(this.globals.name("stack"), offset, "stack");
  }
}
