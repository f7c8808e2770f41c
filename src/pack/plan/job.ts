// From a program and options to the job of packing it.

import { draw } from "../../units/kit/hash.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { InputError } from "../../vm/errors.ts";
import { numberIn, within } from "../../vm/player/events.ts";
import type { Sounds } from "../../vm/player/image.ts";
import { withAudition } from "../../vm/program/audition.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { CONTROL_DIVISOR, type Program } from "../../vm/program/program.ts";
import { type VerifiedProgram, verify } from "../../vm/program/verify.ts";
import { MOST_NATIVE_SECONDS } from "../effort.ts";
import { type Haste, planHaste } from "./haste.ts";
import type { Patch } from "./patch.ts";
import { type EmbeddedSound, embedSound, GM_DLS_WORDS } from "./sounds.ts";
import { type Part, surveyProgram } from "./survey.ts";

export interface JobOptions extends Sounds {
  /** `js` unless given. `asm` is 32-bit x86 for NASM. */
  readonly format?: "js" | "html" | "asm";
  /** In place of the program's own. */
  readonly seed?: number;
  /** Values that controls have from the start. They then do not wander. */
  readonly controls?: Readonly<Record<string, number>>;
  /** Gives the audio a `timeline` of rows, notes and `sync` values. */
  readonly timeline?: boolean;
  /** About 70 bytes for a player about five times as fast. Unless given, it is so for a program that needs it. */
  readonly unroll?: boolean;
  /** For `asm`: 16-bit samples in place of floats. */
  readonly pcm16?: boolean;
  /** For `asm`: adds `su_render_block`, which an endless piece has anyway unless it is given `seconds`. */
  readonly blocks?: boolean;
  /** For `asm`: the most that `su_render_song` renders. */
  readonly seconds?: number;
  /** For `asm`: puts the row before the `sync` values in `syncBuf`. */
  readonly rowSync?: boolean;
}

/** What an x86 player offers to its intro. */
export interface NativeOptions extends Haste {
  /** The frames of `su_render_song`, if there is one. */
  readonly frames?: number;
  readonly hasBlocks: boolean;
  readonly pcm16: boolean;
  readonly rowSync: boolean;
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
  readonly native?: NativeOptions;
  /** Whether the player reads gm.dls from the machine that it runs on. */
  readonly loadsSamples: boolean;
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

function checkFormat({ format, timeline, unroll, pcm16, blocks, seconds, rowSync }: JobOptions): void {
  if (format === "asm" && timeline)
    throw new InputError("an x86 player has no timeline; its `sync` values go to `syncBuf`");
  if (format === "asm" && unroll) throw new InputError("only a JavaScript player can be unrolled");
  if (format !== "asm" && (pcm16 || blocks || rowSync || seconds !== undefined)) {
    throw new InputError(
      "16-bit samples, blocks, a length and the row in `syncBuf` are for an x86 player; pack an .asm file",
    );
  }
}

function nativeOptions(
  main: Part,
  { pcm16 = false, blocks = false, rowSync = false, seconds }: JobOptions,
): NativeOptions {
  within("the seconds of an x86 player's score", (main.frames ?? 0) / SAMPLE_RATE, 0, MOST_NATIVE_SECONDS);
  const asked =
    seconds === undefined
      ? undefined
      : Math.ceil(SAMPLE_RATE * within("the seconds", seconds, 0.001, MOST_NATIVE_SECONDS));
  const frames = asked && main.frames ? Math.min(asked, main.frames) : (asked ?? main.frames);
  return { frames, hasBlocks: blocks || frames === undefined, pcm16, rowSync };
}

/** Loud, and with every frequency, so that no filter hides it. */
function standInSamples(): Float32Array {
  return new Float32Array(GM_DLS_WORDS).map((_, index) => 2 * draw(1, index) - 1);
}

export function jobFor(source: Program, options: JobOptions): PackJob {
  const verified = settledProgram(source, options);
  const { bank, samples, format, timeline = false, unroll = needsUnrolling(verified) } = options;
  checkFormat(options);
  const isNative = format === "asm";
  const loadsSamples = isNative && !samples && anyHasTrait(verified.code, "reads-samples");
  // An instrument that plays gm.dls has to count as heard, whatever the file holds.
  const heard = { bank, samples: loadsSamples ? standInSamples() : samples };
  const parts = [surveyProgram(verified, heard)];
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
  const main = parts[parts.length - 1];
  const native = isNative
    ? { ...nativeOptions(main, options), ...(main.frames ? planHaste(verified, main.frames, heard, loadsSamples) : {}) }
    : undefined;
  const isUnrolled = unroll && !isNative;
  return {
    parts,
    sounds,
    streams: isPage,
    takesControls: !isPage,
    hasTimeline: timeline,
    isUnrolled,
    native,
    loadsSamples,
  };
}
