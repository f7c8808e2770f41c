// The voice and the machine, as a packed player keeps them.

import { type Aggregate, type Binding, Cell, List } from "../../kernel/bindings.ts";
import type { Field, Fields } from "../../units/kit/fields.ts";
import { BANK_GUARD, BUS_COUNT, C4_NOTE, controlFields, machineFields, voiceFields } from "../../units/kit/machine.ts";
import { ticksPerRow } from "../../vm/program/program.ts";
import type { PlannedInstrument, PlannedUnit } from "../plan/patch.ts";
import type { PackPlan } from "../plan/plan.ts";
import { intContent } from "../plan/state.ts";
import { binary } from "./algebra.ts";
import type { Globals } from "./globals.ts";
import { fieldAt, fill } from "./memory.ts";
import { constantTerm, lazyAggregate, type Term } from "./terms.ts";
import type { CellFacts, Translator } from "./translator.ts";
import { type Expr, index, number } from "./tree.ts";

const CONTROL_ARRAYS = Object.keys(controlFields(0));
/** These are stored as the distance from their first values, so that a new array has them right. */
const FIRST_VALUES: Record<string, number> = { root: C4_NOTE, fader: 1 };

function always(value: number): () => Term {
  return () => constantTerm(value);
}

/** The fields of a voice that have memory, in the order in which they lie at the start of its array. */
export function storedVoiceFields(globals: Globals): string[] {
  return Object.keys(voiceFields).filter((name) => globals.isRead(`voice.${name}`));
}

export function voiceElement(globals: Globals, name: string, voice: Expr = globals.name("voice")): Expr {
  return index(voice, number(storedVoiceFields(globals).indexOf(name)), `voice.${name}`);
}

function controlCount({ patches }: PackPlan): number {
  return Math.max(...patches.map(({ program }) => program.controls.length));
}

/** `kept` starts with the buses and the arrays of the controls. Without `array`, this is where those end. */
export function keptOffset(plan: PackPlan, array?: string): number {
  return BUS_COUNT + (array ? CONTROL_ARRAYS.indexOf(array) : CONTROL_ARRAYS.length) * controlCount(plan);
}

/** Who looks at the voice and the machine: a kind of unit, or one of the machine's routines. */
export interface Viewer {
  readonly translator: Translator;
  /** Gives a term for a value that depends on the instrument. */
  per(measure: (instrument: PlannedInstrument) => number): Term;
  /** For a unit: one of its uses. */
  readonly use?: PlannedUnit;
}

/** For a field that a unit's footprint calls `label`. The machine's routines store only whole numbers in an `int`. */
export function cellFacts({ use, translator }: Viewer, label: string, { storage }: Field): CellFacts {
  const isInt = storage === "i32";
  const { dialect, plan } = translator.globals;
  const mustCut = dialect.hasUniformCells && isInt && use && intContent(use, label, plan.patches) === "any";
  return { label, isInt, conversion: mustCut ? "toInt" : undefined };
}

/** `statesStart` is where a note clears the voice's array from, if not from its start. */
export function voiceAggregate(viewer: Viewer, ...statesStart: Expr[]): Aggregate<Term> {
  const { translator, per } = viewer;
  const { globals } = translator;
  return lazyAggregate((name) => {
    const fixed = globals.plan.fixedVoiceFields[name];
    if (fixed !== undefined) return new Cell(always(fixed), () => {});
    if (name === "mode") return per(({ mode }) => mode);
    if (name === "count") return per(({ voices }) => voices);
    if (name === "index") {
      const isAlone = per(({ voices }) => Number(voices === 1)).expr;
      if (isAlone.kind === "number" && isAlone.value) return constantTerm(0);
      return { expr: binary("-", globals.name("voiceNumber"), per(({ firstVoice }) => firstVoice).expr) };
    }
    if (name === "states") {
      const clear = (): void => translator.emit(fill(globals.name("voice"), "voice.states", ...statesStart));
      return new List(always(0), always(0), clear);
    }
    const facts = cellFacts(viewer, `voice.${name}`, (voiceFields as Fields)[name]);
    const cell = translator.cellAt(voiceElement(globals, name), facts);
    const first = FIRST_VALUES[name];
    const read = (): Term => ({ expr: binary("+", cell.read().expr, number(first)) });
    return first ? new Cell(read, ({ expr }) => cell.write({ expr: binary("-", expr, number(first)) })) : cell;
  });
}

export function machineAggregate(viewer: Viewer): Aggregate<Term> {
  const { translator, per } = viewer;
  const { globals } = translator;
  return lazyAggregate((name) => {
    const label = `machine.${name}` as const;
    const inKept = (offset: number, length: number): Binding<Term> =>
      fieldAt(translator, { label, array: globals.name("kept"), rooms: [length] }, number(offset));
    if (name === "seed") return per(({ program }) => program.seed | 0);
    if (name === "rowsPerBeat") return per(({ program }) => program.rowsPerBeat);
    if (name === "bpm" && !globals.plan.hasTiming) return per(({ program }) => program.bpm);
    if (name === "rowTicks" && !globals.plan.hasTiming) return per(({ program }) => ticksPerRow(program));
    if (name === "bank" || name === "samples") return soundList(globals, name);
    if (name === "buses") return inKept(0, BUS_COUNT);
    if (CONTROL_ARRAYS.includes(name)) return inKept(keptOffset(globals.plan, name), controlCount(globals.plan));
    if (name === "syncs")
      return new List(always(0), (at) => translator.cellAt(index(globals.name(label), at.expr, label)));
    return translator.cellAt(globals.name(label), cellFacts(viewer, label, (machineFields as Fields)[name]));
  });
}

function soundList(globals: Globals, name: "bank" | "samples"): List<Term> {
  const frames = globals.plan.soundLengths[name];
  const length = frames + (name === "bank" ? BANK_GUARD : 0);
  const sample = ({ expr }: Term): Term => ({ expr: globals.dialect.sample(globals, name, expr) });
  return new List(always(length), length ? sample : always(0));
}
