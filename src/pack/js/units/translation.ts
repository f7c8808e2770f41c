// The slow part of writing a player: all the code that comes from kernels.

import type { Binding } from "../../../kernel/bindings.ts";
import { MODE } from "../../../units/kit/machine.ts";
import type { Track } from "../../../vm/program/program.ts";
import { NO_SWING } from "../../../vm/program/program.ts";
import { tempoPointsOf } from "../../../vm/program/timing.ts";
import type { Choices } from "../../plan/choices.ts";
import type { PackJob } from "../../plan/job.ts";
import type { Patch, PlannedInstrument } from "../../plan/patch.ts";
import { planFor } from "../../plan/plan.ts";
import { Globals, type Usage } from "../globals.ts";
import { tidy } from "../syntax/tidy.ts";
import { type Js, number } from "../syntax/tree.ts";
import { OutliningTranslator } from "./outline.ts";
import { machineAggregate, storedVoiceFields, voiceAggregate } from "./surroundings.ts";
import { constantTerm, type Term } from "./terms.ts";
import { type UnitCode, UnitTranslation } from "./unit-code.ts";

interface Routines {
  /** Starts the driver's note, at its velocity, on the current voice. */
  readonly startNote: Js;
  readonly moveControls: Js;
  /** Sets the length and the tempo of a row, if the program has swing or a tempo curve. */
  readonly timeRow?: Js;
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
  const inlined = (routine: string, ...operands: Binding<Term>[]): Js =>
    globals.noteReads(tidy(translator.collect(() => translator.call(routine, operands)).code, false));
  const hasVelocities = program.score.patterns.some(({ velocities }) => velocities);
  const velocity = { js: hasVelocities ? globals.name("driver velocity") : number(1) };
  const mode = { js: isModeMixed ? globals.name("driver mode") : number(played[0]?.mode) };
  const fields = storedVoiceFields(globals);
  // A note may clear the whole array, unless a field there must outlast it.
  const lasting = ["root", "bend", "fader", ...(globals.plan.countsNotes ? ["strikes"] : [])];
  const statesStart = fields.some((name) => lasting.includes(name)) ? [number(fields.length)] : [];
  const voice = voiceAggregate({ translator, per: () => mode }, ...statesStart);
  const machine = machineAggregate({ translator, per: (measure) => constantTerm(measure(instruments[0])) });
  const tempo = tempoPointsOf(program);
  return {
    startNote: played.length ? inlined("startNote", voice, { js: globals.name("driver cell") }, velocity) : number(0),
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
export function translate(job: PackJob, choices: Choices): Translation {
  const plan = planFor(job, choices);
  const pass = (earlier?: Usage): Translation => {
    const globals = new Globals(plan, choices, earlier);
    if (job.hasTimeline) for (const field of ["note", "gate"]) globals.found.readFields.add(`voice.${field}`);
    const codes = plan.kinds.map((runs) => new UnitTranslation(runs, globals).translate());
    return { globals, codes, routines: plan.patches.map((patch) => translateRoutines(globals, patch)) };
  };
  return pass(pass().globals.found);
}
