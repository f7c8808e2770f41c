// The one function that runs every use of a unit.

import type { Unit } from "../../units/kit/define.ts";
import type { Fields } from "../../units/kit/fields.ts";
import { fullOf, tickValue } from "../../units/kit/operands.ts";
import { FULL } from "../../units/kit/routines.ts";
import { sharedSource, source, type Wiring } from "../../units/kit/shapes.ts";
import { tickSettings, useOf } from "../../vm/program/instruction.ts";
import { binary } from "./algebra.ts";
import { type Globals, literal } from "./globals.ts";
import { assign, effectsOf, index, type Js, type Lambda, number, sequence } from "./js.ts";
import { roomsOf, roundUp, sizeOf, thingAt } from "./memory.ts";
import { OperandReader, readStatement, type StreamSlot } from "./operand-reader.ts";
import type { PatchInstrument, PatchUnit } from "./patch.ts";
import type { Surroundings } from "./surroundings.ts";
import { constant, type Group, group, type Row, type Term, type Thing, term } from "./terms.ts";
import { tidy } from "./tidy.ts";
import { Translator } from "./translator.ts";
import { asText } from "./unrolled.ts";

export interface UnitCode {
  readonly unit: Unit;
  readonly lambda: Lambda;
  readonly slots: readonly StreamSlot[];
  /** For each use: the call whose stored numbers it has, and whether it runs twice. */
  readonly uses: ReadonlyMap<PatchUnit, { readonly call: number; readonly runsTwice: boolean }>;
  /** The cells of state that one run takes. */
  readonly clearedCells: number;
  readonly keptCells: number;
}

export interface Setting {
  readonly globals: Globals;
  readonly surroundings: Surroundings;
  readonly fed: ReadonlyMap<PatchUnit, ReadonlySet<number>>;
  /** Numbers that are known only when the streams have been laid out. */
  readonly late: Readonly<Record<"statesStart" | "targetBias", Js>>;
}

/** One run of one use. */
interface Run {
  readonly use: PatchUnit;
  readonly side: number;
  readonly runsLeft: number;
  readonly isStereo: number;
  /** Places on the stack, counted up from its top as the run finds it. */
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  readonly growth: number;
}

/** Running a shared source once for each side gives the same, and needs no code of its own. */
function wiringOfUse({ instruction: { unit, sides, settings } }: PatchUnit): Wiring {
  return (unit.shape === sharedSource ? source : unit.shape).wire(sides, settings);
}

/** Each run moves the top of the stack by its share, so a unit that pops takes the left side first. */
function runsOf(use: PatchUnit): Run[] {
  const { calls, growth } = wiringOfUse(use);
  const share = growth / calls.length;
  return (growth < 0 ? calls.toReversed() : calls).map(({ side, reads, writes }, done) => ({
    use,
    side,
    runsLeft: calls.length - 1 - done,
    isStereo: calls.length - 1,
    reads: reads.map((depth) => 0 - depth - done * share),
    writes: writes.map((depth) => growth - depth - done * share),
    growth: share,
  }));
}

export function stateOfUse(use: PatchUnit, fed: Setting["fed"]): Fields {
  const { unit } = use.instruction;
  return unit.state(useOf(use.instruction), (port) => Boolean(fed.get(use)?.has(unit.portNames.indexOf(port))));
}

export function translateUnit(uses: readonly PatchUnit[], setting: Setting): UnitCode {
  return new UnitTranslation(uses, setting).translate();
}

class UnitTranslation {
  private readonly unit: Unit;
  private readonly runs: readonly Run[];
  private readonly globals: Globals;
  private readonly translator: Translator;
  private readonly reader: OperandReader;
  private readonly cells = { cleared: 0, kept: 0 };

  constructor(
    uses: readonly PatchUnit[],
    private readonly setting: Setting,
  ) {
    this.unit = uses[0].instruction.unit;
    this.runs = uses.flatMap(runsOf);
    this.globals = setting.globals;
    this.translator = new Translator(this.globals, this.runs.length);
    const [isStereo, runsLeft] = (["isStereo", "runsLeft"] as const).map((role) =>
      term(
        this.globals.name(role),
        this.runs.map((run) => run[role]),
      ),
    );
    this.reader = new OperandReader(this.globals, [isStereo, runsLeft]);
    this.translator.shortcuts.push(runsLeft, isStereo, this.translator.operation("-", isStereo, runsLeft));
  }

  translate(): UnitCode {
    const { unit, runs, translator } = this;
    const { code } = translator.collect(() => {
      const known: Record<string, Thing> = { ...this.parameters(), state: this.state(), ...this.takeInputs() };
      this.putResults(translator.run(unit.body.tick, [group((name) => known[name] ?? this.member(name))]));
      const nextKept = this.globals.name("nextKept");
      if (this.cells.kept) translator.emit(assign(nextKept, binary("+", nextKept, number(roundUp(this.cells.kept)))));
    });
    const body = this.globals.finished(
      tidy(
        code,
        false,
        this.reader.slots.map(({ name }) => name),
      ),
    );
    const wanted = this.reader.slots.filter(({ name, isFed }) => isFed || effectsOf(body).reads.has(name));
    // Ports stay side by side, because a stereo send reaches the next one.
    const slots = wanted.toSorted((a, b) => Number(a.port === undefined) - Number(b.port === undefined));
    const lambda: Lambda = {
      kind: "lambda",
      key: unit.name,
      parameters: [],
      hasResult: false,
      parts: [sequence([...slots.map(readStatement), body])],
    };
    return {
      unit,
      lambda: this.globals.facts.isUnrolled ? asText(lambda, this.globals) : lambda,
      slots,
      uses: new Map(runs.map(({ use, isStereo }, call) => [use, { call, runsTwice: Boolean(isStereo) }])),
      clearedCells: this.cells.cleared,
      keptCells: roundUp(this.cells.kept),
    };
  }

  private column(measure: (run: Run) => number): Term {
    return this.reader.column(this.runs.map(measure));
  }

  private parameters(): Record<string, Term> {
    const { unit, runs, translator } = this;
    const entries = unit.portNames.map((name, port) => {
      const operand = unit.operands[name];
      const bases = runs.map(({ use }) => (operand ? use.instruction.operands[name] / fullOf(operand) : 0));
      const isFed = runs.map(({ use }) => Boolean(this.setting.fed.get(use)?.has(port)));
      const range = operand?.range;
      if (range && !isFed.includes(true)) {
        return [name, this.reader.column(bases.map((base) => tickValue(operand, base)))];
      }
      const bytes = bases.map((base) => Math.floor(base * FULL));
      const read = this.reader.operand(bytes, port, isFed.includes(true));
      const finer = this.reader.column(bases.map((base, run) => base - bytes[run] / FULL));
      const parameter = term(
        binary("+", read, finer.js),
        bases.map((base, run) => (isFed[run] ? undefined : base)),
      );
      if (!range) return [name, translator.held(parameter)];
      return [
        name,
        translator.held(
          translator.call("inRange", [parameter, ...[range.min, range.max, range.curve].map(constant)]) as Term,
        ),
      ];
    });
    return Object.fromEntries(entries);
  }

  private member(name: string): Thing {
    const { surroundings, late } = this.setting;
    const per = (measure: (instrument: PatchInstrument) => number): Term =>
      this.column(({ use }) => measure(use.owner));
    if (name === "side") return this.column(({ side }) => side);
    if (name === "sides") return this.column(({ use }) => use.instruction.sides);
    if (name === "site") return this.column(({ use, side }) => use.site + side);
    if (name === "voice") return surroundings.voice(per, late.statesStart);
    if (name === "machine") return surroundings.machine(per);
    const { kind } = this.unit.settings[name];
    if (kind === "target") return this.receivers();
    if (kind !== "list") return this.column(({ use }) => use.instruction.settings[name] as number);
    const lists = this.runs.map(({ use }) => tickSettings(use.instruction)[name] as number[]);
    const isShared = lists.every((list) => String(list) === String(lists[0]));
    const js = isShared
      ? this.globals.choices.flag(`spell out ${this.unit.name}.${name}`)
        ? literal(lists[0])
        : this.globals.sharedList(lists[0])
      : this.reader.fromTable(lists);
    return this.translator.listOf(js, lists);
  }

  /** A port lies in its voice's array at the position of its operand in the stream. */
  private receivers(): Row {
    const { globals } = this;
    const links = this.runs.map(({ use }) => use.link as NonNullable<PatchUnit["link"]>);
    const position = binary(
      "-",
      binary("+", globals.name("nextOperand"), this.reader.target()),
      this.setting.late.targetBias,
    );
    const count = this.reader.column(
      links.map(({ isOwnVoice, voice, receiver }) => (isOwnVoice || voice ? 1 : receiver.owner.voices)),
    );
    const first = this.reader.column(
      links.map(({ isOwnVoice, voice, receiver }) => (isOwnVoice ? 0 : receiver.owner.firstVoice + Math.max(voice, 1))),
    );
    const at = (receiver: Term): Thing => {
      const other = index(globals.name("voices"), binary("+", binary("+", first.js, receiver.js), number(-1)));
      const own = globals.name("voice");
      const array: Js = links.every(({ isOwnVoice }) => isOwnVoice)
        ? own
        : links.some(({ isOwnVoice }) => isOwnVoice)
          ? { kind: "choose", parts: [first.js, other, own] }
          : other;
      return thingAt(globals, { label: "ports", array, rooms: [2], lengthOf: () => constant(2) }, position);
    };
    return { kind: "row", length: () => count, at };
  }

  private state(): Group {
    const { globals, cells } = this;
    const states = this.runs.map(({ use }) => stateOfUse(use, this.setting.fed));
    const fields = Object.entries(states[0]).map(([name, field]) => ({
      name,
      field,
      rooms: roomsOf(
        field,
        states.map((state) => state[name]),
        globals.facts.lineLength,
      ),
    }));
    const things = new Map<string, Thing>();
    // Small fields come first, so that offsets are short.
    for (const { name, field, rooms } of fields.sort((a, b) => sizeOf(a.rooms) - sizeOf(b.rooms))) {
      const label = `${this.unit.name}.${name}`;
      const area = field.kept ? "kept" : "cleared";
      const offset = roundUp(cells[area]);
      if (globals.isRead(label)) cells[area] = offset + sizeOf(rooms);
      const lengthOf = (dimension: number): Term =>
        field.isLine && dimension === rooms.length - 1
          ? constant(rooms[dimension])
          : this.reader.column(states.map((state) => state[name].lengths[dimension]));
      const isRounded = globals.facts.isWide && field.storage === "f32" && !field.kept;
      const flat = { label, array: globals.name(field.kept ? "kept" : "voice"), rooms, lengthOf, isRounded };
      things.set(
        name,
        thingAt(globals, flat, binary("+", globals.name(field.kept ? "nextKept" : "nextState"), number(offset))),
      );
    }
    return group((name) => things.get(name) as Thing);
  }

  private onStack(offset: Js): Js {
    return index(this.globals.name("stack"), offset, "stack");
  }

  private isAlways(test: (run: Run) => boolean): boolean {
    return this.runs.every(test);
  }

  /** Also moves the top, unless the result is pushed. */
  private takeInputs(): Record<string, Term> {
    const { translator } = this;
    const top = this.globals.name("top");
    const popsFirst = this.isAlways(({ growth, reads }) => growth === -1 && reads[0] === 0);
    const inputs = this.unit.shape.inputs.map((name, input) => {
      if (popsFirst && !input) {
        return [
          name,
          translator.held(term(this.onStack({ kind: "step", operator: "--", isBefore: false, name: top }))),
        ];
      }
      const offset = this.column(({ reads }) => reads[input] + Number(popsFirst));
      return [name, translator.held(term(this.onStack(binary("+", top, offset.js))))];
    });
    const growth = this.column((run) => run.growth);
    if (!popsFirst && !this.isPush && !this.isAlways((run) => !run.growth)) {
      translator.emit(assign(top, binary("+", top, growth.js)));
    }
    return Object.fromEntries(inputs);
  }

  private get isPush(): boolean {
    return this.isAlways(
      ({ growth, writes }) => growth === writes.length && growth === this.runs[0].growth && growth > 0,
    );
  }

  private putResults(result: Thing | undefined): void {
    const { translator } = this;
    const top = this.globals.name("top");
    const count = Math.max(...this.runs.map(({ writes }) => writes.length));
    const value = result?.kind === "term" ? translator.held(result) : undefined;
    // The last comes first, so that in mono the first result overwrites it.
    for (let output = count - 1; output >= 0; output--) {
      const { js } = value ?? ((result as Group).member(output ? "second" : "first") as Term);
      const offset: Js = this.isPush
        ? { kind: "step", operator: "++", isBefore: true, name: top }
        : binary("+", top, this.column(({ writes, growth }) => (writes[output] ?? writes[0]) - growth).js);
      translator.emit(assign(this.onStack(offset), js));
    }
  }
}
