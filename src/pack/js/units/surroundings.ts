// The voice and the machine, as a packed player keeps them.

import type { Aggregate, Binding } from "../../../kernel/bindings.ts";
import { Cell, List } from "../../../kernel/bindings.ts";
import type { Field, Fields } from "../../../units/kit/fields.ts";
import {
  BANK_GUARD,
  BUS_COUNT,
  C4_NOTE,
  controlFields,
  machineFields,
  voiceFields,
} from "../../../units/kit/machine.ts";
import type { PlannedInstrument } from "../../plan/patch.ts";
import type { PackPlan } from "../../plan/plan.ts";
import type { Globals } from "../globals.ts";
import { binary } from "../syntax/algebra.ts";
import type { Js } from "../syntax/tree.ts";
import { index, number } from "../syntax/tree.ts";
import { fieldAt, fill, storedCell } from "./memory.ts";
import type { Term } from "./terms.ts";
import { constantTerm, lazyAggregate } from "./terms.ts";
import type { Translator } from "./translator.ts";

const CONTROL_ARRAYS = Object.keys(controlFields(0));
/** These are stored as the distance from their first values, so that a new array has them right. */
const FIRST_VALUES: Record<string, number> = { root: C4_NOTE, fader: 1 };

/** The fields of a voice that have memory, in the order in which they lie at the start of its array. */
export function storedVoiceFields(globals: Globals): string[] {
  return Object.keys(voiceFields).filter((name) => globals.isRead(`voice.${name}`));
}

export function voiceElement(globals: Globals, name: string, voice: Js = globals.name("voice")): Js {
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
  /** What must be done to a value that it stores in an `int` field with this label. */
  intConversion?(label: string): "toInt" | undefined;
}

function cellOf(
  { translator, intConversion }: Viewer,
  place: Js,
  label: string,
  { storage }: Partial<Field> = {},
): Cell<Term> {
  return storedCell(translator, place, {
    label,
    storage,
    conversion: storage === "i32" ? intConversion?.(label) : undefined,
  });
}

/** `statesStart` is where a note clears the voice's array from, if not from its start. */
export function voiceAggregate(viewer: Viewer, ...statesStart: Js[]): Aggregate<Term> {
  const { translator, per } = viewer;
  const { globals } = translator;
  return lazyAggregate((name) => {
    const fixed = globals.plan.fixedVoiceFields[name];
    if (fixed !== undefined)
      return new Cell(
        () => constantTerm(fixed),
        () => {},
      );
    if (name === "mode") return per(({ mode }) => mode);
    if (name === "count") return per(({ voices }) => voices);
    if (name === "index") {
      const isAlone = per(({ voices }) => Number(voices === 1)).js;
      if (isAlone.kind === "number" && isAlone.value) return constantTerm(0);
      return { js: binary("-", globals.name("voiceNumber"), per(({ firstVoice }) => firstVoice).js) };
    }
    if (name === "states") {
      const clear = (): void => translator.emit(fill(globals.name("voice"), "voice.states", ...statesStart));
      return new List(
        () => constantTerm(0),
        () => constantTerm(0),
        clear,
      );
    }
    const cell = cellOf(viewer, voiceElement(globals, name), `voice.${name}`, (voiceFields as Fields)[name]);
    const shifted = ({ js }: Term, operator: string): Term => ({
      js: binary(operator, js, number(FIRST_VALUES[name])),
    });
    return name in FIRST_VALUES
      ? new Cell(
          () => shifted(cell.read(), "+"),
          (value) => cell.write(shifted(value, "-")),
        )
      : cell;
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
    if (name === "bpm") return per(({ program }) => program.bpm);
    if (name === "bank" || name === "samples") return soundList(globals, name);
    if (name === "buses") return inKept(0, BUS_COUNT);
    if (CONTROL_ARRAYS.includes(name)) return inKept(keptOffset(globals.plan, name), controlCount(globals.plan));
    if (name !== "syncs") return cellOf(viewer, globals.name(label), label, (machineFields as Fields)[name]);
    return new List<Term>(
      () => constantTerm(0),
      ({ js }) => cellOf(viewer, index(globals.name(label), js, label), label),
    );
  });
}

function soundList(globals: Globals, name: "bank" | "samples"): List<Term> {
  const frames = globals.plan.soundLengths[name];
  const length = frames + (name === "bank" ? BANK_GUARD : 0);
  const sample = (at: Js): Js => index(globals.name(`machine.${name}`), at);
  // A bank that the player renders is in stereo, and wraps in place of having a guard.
  const isRendered = name === "bank" && globals.plan.patches.length > 1;
  const middle = (at: Js): Js => {
    const left = binary("*", binary("%", at, number(frames)), number(2));
    return binary("/", binary("+", sample(left), sample(binary("+", left, number(1)))), number(2));
  };
  return new List<Term>(
    () => constantTerm(length),
    ({ js }) => (length ? { js: isRendered ? middle(js) : sample(js) } : constantTerm(0)),
  );
}
