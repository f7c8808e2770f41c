// A program as code that plays it with nothing of Instar's beside it.

import { NATIVE_PASSES, SCALAR_PASSES } from "./compile/passes/selection.ts";
import { buildStandalone } from "./compile/standalone/build.ts";
import { RENDER_FRAMES } from "./compile/standalone/export-stage.ts";
import { constantsOf } from "./compile/standalone/interface.ts";
import { DEFAULT_PREFIX, printC } from "./compile/targets/c/file.ts";
import { printModule } from "./compile/targets/wasm/binary.ts";
import { SAMPLE_RATE } from "./units/kit/machine.ts";
import type { Sounds } from "./vm/player/image.ts";
import type { Program } from "./vm/program/program.ts";
import { verify } from "./vm/program/verify.ts";

export interface COptions extends Sounds {
  /** What every name in the file starts with, so that several pieces can be linked together; `instar` unless given. */
  readonly prefix?: string;
}

/** One C99 file, which is also its own header. */
export function exportC(program: Program, { prefix = DEFAULT_PREFIX, ...sounds }: COptions = {}): string {
  return printC(program, buildStandalone(verify(program), sounds, NATIVE_PASSES), prefix);
}

/** A WebAssembly module that imports nothing. */
export function exportWasm(program: Program, sounds: Sounds = {}): Uint8Array<ArrayBuffer> {
  return printStandalone(program, sounds, false);
}

/** The same with only what a packed page calls: `init`, `render`, `ended` and `set_control`. */
export function exportBareWasm(program: Program, sounds: Sounds): Uint8Array<ArrayBuffer> {
  return printStandalone(program, sounds, true);
}

function printStandalone(program: Program, sounds: Sounds, isBare: boolean): Uint8Array<ArrayBuffer> {
  const { module, entries, rendered } = buildStandalone(verify(program), sounds, SCALAR_PASSES, { isBare });
  const fixed = { SAMPLE_RATE, SEED: program.seed, AUDIO: rendered.audio.offset, AUDIO_FRAMES: RENDER_FRAMES };
  return printModule(module, {
    routines: entries,
    constants: new Map([...Object.entries(fixed), ...(isBare ? [] : constantsOf(program))]),
  });
}
