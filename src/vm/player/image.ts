// All that the host needs to play a program. It is plain data, so `postMessage` can carry it to an audio thread that
// has neither the units nor the verifier.

import type { LookBacks } from "../../units/kit/define.ts";
import type { Layout } from "../program/layout.ts";
import type { Program } from "../program/program.ts";

export interface Sounds {
  /** The words of gm.dls, from -1 to 1. Without them sample oscillators are silent. */
  readonly samples?: Float32Array;
  /** Mono at 44,100 Hz, in place of the program's own bank. */
  readonly bank?: Float32Array;
}

export interface ProgramImage extends Required<Sounds> {
  readonly program: Program;
  readonly layout: Layout;
  /** For each unit of each instrument. They tell which state an edited program can take over. */
  readonly mnemonics: readonly (readonly string[])[];
  /** For each instrument, whether it reads a bus. */
  readonly effects: readonly boolean[];
  /** Two programs share one only if they differ in nothing but names. A new snapshot gets the first. */
  readonly fingerprints: readonly number[];
  /** By instrument, unit and call, as `0.3.1`, for the units that state them. */
  readonly lookBacks: Readonly<Record<string, LookBacks>>;
}
