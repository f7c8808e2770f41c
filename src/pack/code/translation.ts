// The slow part of writing a player: all the code that comes from kernels.

import type { Binding } from "../../kernel/bindings.ts";
import { MODE } from "../../units/kit/machine.ts";
import type { Track } from "../../vm/program/program.ts";
import { NO_SWING } from "../../vm/program/program.ts";
import { tempoPointsOf } from "../../vm/program/timing.ts";
import type { Choices } from "../plan/choices.ts";
import type { Patch, PlannedInstrument } from "../plan/patch.ts";
import type { PackPlan } from "../plan/plan.ts";
import type { UnitRun } from "../plan/runs.ts";
import { type Dialect, Globals, type Usage } from "./globals.ts";
import { OutliningTranslator } from "./outline.ts";
import { machineAggregate, storedVoiceFields, voiceAggregate } from "./surroundings.ts";
import { constantTerm, type Term } from "./terms.ts";
import { tidy } from "./tidy.ts";
import { type Expr, number } from "./tree.ts";
import type { UnitCode } from "./unit-code.ts";

interface Routines {
  /** Starts the driver's note, at its velocity, on the current voice. */
  readonly startNote: Expr;
  readonly moveControls: Expr;
  /** Sets the length and the tempo of a row, if the program has swing or a tempo curve. */
  readonly timeRow?: Expr;
  /** Whether `startNote` asks the driver for the voice's mode. */
  readonly isModeMixed: boolean;
  readonly isAllPoly: boolean;
  readonly hasVelocities: boolean;
}

export interface Translation {
  readonly globals: Globals;
  readonly codes: readonly UnitCode[];
  /** For each patch. */
  readonly routines: readonly Routines[];
}

function sharesVoices(a: PlannedInstrument, b: Track): boolean {
  return b.firstVoice < a.firstVoice + a.voices && a.firstVoice < b.firstVoice + b.voices;
}

function translateRoutines(globals: Globals, { program, instruments }: Patch): Routines {
  const played = instruments.filter((own) => program.score.tracks.some((track) => sharesVoices(own, track)));
  const isModeMixed = new Set(played.map(({ mode }) => mode)).size > 1;
  const translator = new OutliningTranslator(globals, 1);
  const inlined = (routine: string, ...operands: Binding<Term>[]): Expr =>
    globals.noteReads(tidy(translator.collect(() => translator.call(routine, operands)).code, false));
  const hasVelocities = program.score.patterns.some(({ velocities }) => velocities);
  const velocity = { expr: hasVelocities ? globals.name("driver velocity") : number(1) };
  const mode = { expr: isModeMixed ? globals.name("driver mode") : number(played[0]?.mode) };
  const fields = storedVoiceFields(globals);
  // A note may clear the whole array, unless a field there must outlast it.
  const lasting = ["root", "bend", "fader", ...(globals.plan.countsNotes ? ["strikes"] : [])];
  const statesStart = fields.some((name) => lasting.includes(name)) ? [number(fields.length)] : [];
  const voice = voiceAggregate({ translator, per: () => mode }, ...statesStart);
  const machine = machineAggregate({ translator, per: (measure) => constantTerm(measure(instruments[0])) });
  const tempo = tempoPointsOf(program);
  return {
    startNote: played.length ? inlined("startNote", voice, { expr: globals.name("driver cell") }, velocity) : number(0),
    moveControls: program.controls.length && instruments.length ? inlined("moveControls", machine) : number(0),
    timeRow: tempo.length
      ? inlined(
          "timeRow",
          machine,
          translator.listAt(globals.sharedList(tempo), [tempo]),
          constantTerm(program.swing ?? NO_SWING),
        )
      : undefined,
    isModeMixed,
    hasVelocities,
    isAllPoly: played.every(({ mode }) => mode === MODE.poly),
  };
}

/** Takes two passes. The first finds which fields are read, and how each helper is called. */
export function translatePlan(
  plan: PackPlan,
  dialect: Dialect,
  choices: Choices,
  translateUnit: (runs: readonly UnitRun[], globals: Globals) => UnitCode,
): Translation {
  const pass = (earlier?: Usage): Translation => {
    const globals = new Globals(plan, dialect, choices, earlier);
    if (plan.job.hasTimeline) for (const field of ["note", "gate"]) globals.found.readFields.add(`voice.${field}`);
    if (plan.job.native?.tails) globals.found.readFields.add("voice.gate");
    const codes = plan.kinds.map((runs) => translateUnit(runs, globals));
    return { globals, codes, routines: plan.patches.map((patch) => translateRoutines(globals, patch)) };
  };
  return pass(pass().globals.found);
}
