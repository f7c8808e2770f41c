// From a program and options to the job of packing it.

import { InputError } from "../../vm/errors.ts";
import { numberIn, within } from "../../vm/player/events.ts";
import type { Sounds } from "../../vm/player/image.ts";
import { withAudition } from "../../vm/program/audition.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { CONTROL_DIVISOR, type Program } from "../../vm/program/program.ts";
import { type VerifiedProgram, verify } from "../../vm/program/verify.ts";
import type { Patch } from "./patch.ts";
import { type EmbeddedSound, embedSound } from "./sounds.ts";
import { type Part, surveyProgram } from "./survey.ts";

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

export interface PackJob {
  /** The bank's program, if there is one, and then the piece itself. */
  readonly parts: readonly Part[];
  readonly sounds: Partial<Record<"bank" | "samples", EmbeddedSound>>;
  /** Whether a piece with an end is also a function that gives the next frames, as a page needs. */
  readonly streams: boolean;
  readonly takesControls: boolean;
  readonly hasTimeline: boolean;
  readonly isUnrolled: boolean;
  /** Removes something from the patches, to weigh what it costs. The player need not work afterwards. */
  readonly edit?: (patches: readonly Patch[]) => void;
}

/** With more runs of a unit in a frame, a plain player may fall behind. */
const MOST_PLAIN_RUNS = 150;
/** V8 does not optimise a very long function, which is then slower than no unrolling. */
const MOST_RUNS_IN_FUNCTION = 80;

function needsUnrolling({ program, code }: VerifiedProgram): boolean {
  const runs = code.map((units) => units.reduce((sum, { sides }) => sum + sides, 0));
  const inFrame = runs.reduce((sum, count, instrument) => sum + count * program.instruments[instrument].voices, 0);
  return inFrame > MOST_PLAIN_RUNS && Math.max(...runs) <= MOST_RUNS_IN_FUNCTION;
}

/** The program as it will be heard. */
export function settledProgram(source: Program, { seed = source.seed, controls = {} }: JobOptions): VerifiedProgram {
  const settled = [...source.controls];
  const names = settled.map(({ name }) => name);
  for (const [name, value] of Object.entries(controls)) {
    const index = numberIn("control", names, name);
    const initial = Math.round(CONTROL_DIVISOR * within(`\`${name}\``, value, 0, 1));
    settled[index] = { ...settled[index], initial, wanderFrames: 0 };
  }
  return withAudition(verify({ ...source, seed, controls: settled }));
}

export function jobFor(source: Program, options: JobOptions): PackJob {
  const verified = settledProgram(source, options);
  const { bank, samples, format, timeline = false, unroll = needsUnrolling(verified) } = options;
  const parts = [surveyProgram(verified, { bank, samples })];
  if (!bank && anyHasTrait(verified.code, "reads-bank")) {
    if (!verified.bank)
      throw new InputError(
        `the bank is the file "${(source.bank as { file: string }).file}", and its sound was not given`,
      );
    if (anyHasTrait(verified.bank.code, "reads-bank")) {
      throw new InputError("a packed player cannot have a bank within a bank; render the bank to a WAV file");
    }
    parts.unshift(surveyProgram(verified.bank, {}));
  }
  const isPage = format === "html";
  if (isPage && timeline) {
    throw new InputError("a page has no code that could read a timeline; pack a .js file instead");
  }
  const sounds = {
    bank: bank && embedSound(verified, "bank", bank),
    samples: samples && embedSound(verified, "samples", samples),
  };
  return { parts, sounds, streams: isPage, takesControls: !isPage, hasTimeline: timeline, isUnrolled: unroll };
}
