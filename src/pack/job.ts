// From a program and options to what the tiny player's writer needs.

import { InputError } from "../vm/errors.ts";
import { numberIn, within } from "../vm/player/events.ts";
import type { Sounds } from "../vm/player/image.ts";
import { withAudition } from "../vm/program/audition.ts";
import { anyHasTrait } from "../vm/program/instruction.ts";
import { CONTROL_DIVISOR, type Program } from "../vm/program/program.ts";
import { verify } from "../vm/program/verify.ts";
import type { Job, Part } from "./js/translation.ts";
import { type Embedded, embedSound } from "./sounds.ts";
import { survey } from "./survey.ts";

export interface JobOptions extends Sounds {
  /** `js` unless given. */
  readonly format?: "js" | "html";
  /** In place of the program's own. */
  readonly seed?: number;
  /** Values that controls have from the start. They then do not wander. */
  readonly controls?: Readonly<Record<string, number>>;
  /** Gives the audio a `timeline` of rows, notes and `sync` values. */
  readonly timeline?: boolean;
  /** About 110 bytes for a player about five times as fast. Unless given, it is so for a program that needs it. */
  readonly unroll?: boolean;
}

/** With more runs of a unit in a frame, a plain player may fall behind. */
const MOST_PLAIN_RUNS = 150;
/** V8 does not optimise a very long function, which is then slower than no unrolling. */
const MOST_RUNS_IN_FUNCTION = 80;

function needsUnrolling(program: Program): boolean {
  const runs = verify(program).code.map((units) => units.reduce((sum, { sides }) => sum + sides, 0));
  const inFrame = runs.reduce((sum, count, instrument) => sum + count * program.instruments[instrument].voices, 0);
  return inFrame > MOST_PLAIN_RUNS && Math.max(...runs) <= MOST_RUNS_IN_FUNCTION;
}

/** The program as it will be heard. */
export function settledProgram(source: Program, { seed = source.seed, controls = {} }: JobOptions): Program {
  const settled = [...source.controls];
  for (const [name, value] of Object.entries(controls)) {
    const index = numberIn(
      "control",
      settled.map((control) => control.name),
      name,
    );
    settled[index] = {
      ...settled[index],
      initial: Math.round(CONTROL_DIVISOR * within(`\`${name}\``, value, 0, 1)),
      wanderFrames: 0,
    };
  }
  return withAudition(verify({ ...source, seed, controls: settled })).program;
}

export function jobFor(
  source: Program,
  options: JobOptions,
): Job & { sounds: Partial<Record<"bank" | "samples", Embedded>> } {
  const program = settledProgram(source, options);
  const { bank, samples, format, timeline = false, unroll = needsUnrolling(program) } = options;
  const parts: Part[] = [survey(program, { bank, samples })];
  for (
    let outer = program;
    !bank && outer.bank && anyHasTrait(verify(outer).code, "reads-bank");
    outer = parts[0].program
  ) {
    if ("file" in outer.bank) {
      throw new InputError(`the bank is the file "${outer.bank.file}", and its sound was not given`);
    }
    if (parts.length > 1) {
      throw new InputError("a packed player cannot have a bank within a bank; render the bank to a WAV file");
    }
    parts.unshift(survey(outer.bank.program, {}));
  }
  const isPage = format === "html";
  if (isPage && timeline) {
    throw new InputError("a page has no code that could read a timeline; pack a .js file instead");
  }
  const sounds = {
    bank: bank && embedSound(program, "bank", bank),
    samples: samples && embedSound(program, "samples", samples),
  };
  return { parts, sounds, streams: isPage, takesControls: !isPage, hasTimeline: timeline, isUnrolled: unroll };
}
