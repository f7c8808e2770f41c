// The slow part of loading a program, which can be done ahead and on another thread.

import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { InputError } from "../errors.ts";
import { crc32 } from "../ibc/crc32.ts";
import { writeBytecode } from "../ibc/file.ts";
import type { EngineFactory } from "../machine/engine.ts";
import { anyHasTrait, isEffect, mnemonicOf } from "../program/instruction.ts";
import { withSounds } from "../program/layout.ts";
import { LIMITS, pastLimit } from "../program/limits.ts";
import { type Program, stripNames } from "../program/program.ts";
import type { VerifiedProgram } from "../program/verify.ts";
import type { ProgramImage, Sounds } from "./image.ts";
import { Runtime } from "./runtime.ts";
import { lookBacksOf } from "./snapshot/look-backs.ts";

export interface Prepared extends VerifiedProgram {
  readonly image: ProgramImage;
}

/** Adds the program's sounds, and their places in memory. `createEngine` renders a bank that is a program. */
export function prepare(
  verified: VerifiedProgram,
  createEngine: EngineFactory,
  { samples = new Float32Array(), bank }: Sounds = {},
): Prepared {
  const { program, code } = verified;
  const sound = anyHasTrait(code, "reads-bank") ? (bank ?? soundOfBank(verified, createEngine)) : new Float32Array(1);
  if (!sound.length) throw new InputError("the bank is empty");
  const isClean = !bank || sound.every(Number.isFinite);
  const layout = withSounds(verified.layout, samples.length, sound.length);
  const image = {
    program,
    layout,
    samples,
    bank: isClean ? sound : sound.map((sample) => (Number.isFinite(sample) ? sample : 0)),
    mnemonics: code.map((instructions) => instructions.map(mnemonicOf)),
    effects: code.map(isEffect),
    fingerprints: fingerprintsOf(program),
    lookBacks: lookBacksOf(verified),
  };
  return { ...verified, layout, image };
}

/** A snapshot may be from a release that kept equal patterns apart, so the program as it is written has one too. */
function fingerprintsOf(program: Program): number[] {
  const stripped = stripNames(program);
  const forms = stripped.score === program.score ? [stripped] : [stripped, { ...stripped, score: program.score }];
  // The checksum at the end is left out, since with it every file would have the same CRC.
  return forms.map((form) => crc32(writeBytecode(form).subarray(0, -4)));
}

let lastBank: { key: string; sound: Float32Array } | undefined;

/** The middle of the stereo image of a bank's program. The last one is remembered, since edits seldom change it. */
function soundOfBank({ program, bank }: VerifiedProgram, createEngine: EngineFactory): Float32Array {
  if (!bank)
    throw new InputError(
      `the bank is the file "${(program.bank as { file: string }).file}", and its sound was not given`,
    );
  const key = writeBytecode(bank.program).join();
  if (lastBank?.key === key) return lastBank.sound;
  const prepared = prepare(bank, createEngine);
  const runtime = new Runtime(prepared.image, createEngine(prepared));
  // Pages that are never written cost nothing, and `speed` can make any score as long as the limit.
  const sound = new Float32Array((LIMITS.bankSeconds.max + 1) * SAMPLE_RATE);
  let length = 0;
  while (!runtime.ended) {
    const frames = runtime.renderBlock(SAMPLE_RATE);
    for (let frame = 0; frame < frames; frame++) {
      sound[length++] = (runtime.output[2 * frame] + runtime.output[2 * frame + 1]) / 2;
    }
    const excess = pastLimit("bankSeconds", length / SAMPLE_RATE);
    if (excess) throw new InputError(excess);
  }
  lastBank = { key, sound: sound.slice(0, length) };
  return lastBank.sound;
}
