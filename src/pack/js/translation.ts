// The slow part of writing a player: all the code that comes from lifted source.
import { MODE } from "../../units/kit/machine.ts";
import type { Program } from "../../vm/program/program.ts";
import { unitTableOf } from "../../vm/program/streams.ts";
import type { Choices } from "./choices.ts";
import { lateNumber } from "./data.ts";
import { type Findings, Globals } from "./globals.ts";
import { type Js, number } from "./js.ts";
import { fedPorts, type Patch, patchOf, unitsOf } from "./patch.ts";
import { prune, silence, simplifySends } from "./prune.ts";
import { type PerInstrument, Surroundings } from "./surroundings.ts";
import { constant, type Thing, term } from "./terms.ts";
import { tidy } from "./tidy.ts";
import { Translator } from "./translator.ts";
import { stateOfUse, translateUnit, type UnitCode } from "./unit-code.ts";

/** A program, with what the packer has found out by running it. */
export interface Part {
  readonly program: Program;
  /** Absent if it is endless. */
  readonly frames?: number;
  readonly unheardInstruments: readonly number[];
}

/** Sound that is given, not rendered: its length, and the code that makes it. */
export interface EmbeddedSound {
  readonly length: number;
  readonly source: string;
}

export interface Job {
  /** The innermost bank first, and the piece itself last. */
  readonly parts: readonly Part[];
  readonly sounds: Partial<Record<"bank" | "samples", EmbeddedSound>>;
  /** Whether a piece with an end is also a function that gives the next frames, as a page needs. */
  readonly streams: boolean;
  readonly takesControls: boolean;
  readonly hasTimeline: boolean;
  readonly isUnrolled: boolean;
  /** For weighing what a part of the program costs. The player need not work afterwards. */
  readonly edit?: (patches: readonly Patch[]) => void;
}

export interface Routines {
  /** For the voice that is current, with the driver's note and velocity. */
  readonly startNote: Js;
  readonly moveControls: Js;
  /** Whether `startNote` asks the driver for the voice's mode. */
  readonly isModeMixed: boolean;
  readonly isAllPoly: boolean;
}

export interface Translation {
  readonly job: Job;
  readonly globals: Globals;
  readonly surroundings: Surroundings;
  readonly patches: readonly Patch[];
  readonly codes: readonly UnitCode[];
  readonly routines: readonly Routines[];
  readonly late: Record<"statesStart" | "targetBias", ReturnType<typeof lateNumber>>;
}

function prunedPatches({ parts, hasTimeline, edit }: Job, choices: Choices): Patch[] {
  const patches = parts.map(({ program, unheardInstruments }, index) => {
    const patch = patchOf(program);
    for (const instrument of unheardInstruments) silence(patch.instruments[instrument]);
    prune(patch, hasTimeline && index === parts.length - 1);
    return patch;
  });
  edit?.(patches);
  simplifySends(patches, choices.flag("split sends"));
  return patches;
}

function translateRoutines(globals: Globals, surroundings: Surroundings, { program, instruments }: Patch): Routines {
  const played = instruments.filter(({ firstVoice, voices }) =>
    program.score.tracks.some(
      (track) => track.firstVoice < firstVoice + voices && firstVoice < track.firstVoice + track.voices,
    ),
  );
  const isModeMixed = new Set(played.map(({ mode }) => mode)).size > 1;
  const per: PerInstrument = (measure) =>
    isModeMixed ? term(globals.name("driver mode")) : constant(measure(played[0]));
  const translate = (routine: string, ...operands: Thing[]): Js => {
    const translator = new Translator(globals, 1);
    return globals.finished(tidy(translator.collect(() => translator.call(routine, operands)).code, false));
  };
  const hasVelocities = program.score.patterns.some(({ velocities }) => velocities);
  const velocity = hasVelocities ? term(globals.name("driver velocity")) : constant(1);
  const outlasting = ["root", "bend"].some((name) => surroundings.voiceFieldNames.includes(name));
  const voice = surroundings.voice(per, outlasting ? number(surroundings.voiceFieldNames.length) : undefined);
  const machine = surroundings.machine((measure) => constant(measure(instruments[0])));
  return {
    startNote: played.length ? translate("startNote", voice, term(globals.name("driver cell")), velocity) : number(0),
    moveControls: program.controls.length && instruments.length ? translate("moveControls", machine) : number(0),
    isModeMixed,
    isAllPoly: played.every(({ mode }) => mode === MODE.poly),
  };
}

/** It is done twice: the first time finds which fields are read, and which helpers are called how. */
export function translate(job: Job, choices: Choices): Translation {
  const patches = prunedPatches(job, choices);
  const uses = patches.flatMap(unitsOf);
  const fed = fedPorts(uses);
  const fields = uses.flatMap((use) => Object.values(stateOfUse(use, fed)));
  // An integer of Sointu's units is only ever a flag, but the others count, and keep time in doubles.
  const isWide =
    fields.some(({ storage, kept }) => storage === "f64" || (storage === "i32" && kept)) ||
    patches.some(({ program }) => program.controls.length);
  const bankFrames = job.parts.at(-2)?.frames;
  const facts = {
    isWide,
    isUnrolled: job.isUnrolled,
    lineLength: Math.max(1, ...fields.filter(({ isLine }) => isLine).map(({ lengths }) => lengths[lengths.length - 1])),
    soundLengths: { bank: job.sounds.bank?.length ?? bankFrames ?? 0, samples: job.sounds.samples?.length ?? 0 },
  };

  function pass(earlier?: Findings): Translation {
    const globals = new Globals(choices, earlier, facts);
    if (job.hasTimeline) for (const field of ["note", "gate"]) globals.found.readFields.add(`voice.${field}`);
    const surroundings = new Surroundings(globals, patches, bankFrames !== undefined);
    const late = { statesStart: lateNumber(), targetBias: lateNumber() };
    const setting = {
      globals,
      surroundings,
      fed,
      late: { statesStart: late.statesStart.js, targetBias: late.targetBias.js },
    };
    const kinds = unitTableOf(job.parts[job.parts.length - 1].program)
      .map((unit) => uses.filter(({ instruction }) => instruction.unit === unit))
      .filter(({ length }) => length);
    const codes = kinds.map((kind) => translateUnit(kind, setting));
    return {
      job,
      globals,
      surroundings,
      patches,
      codes,
      late,
      routines: patches.map((patch) => translateRoutines(globals, surroundings, patch)),
    };
  }

  return pass(pass().globals.found);
}
