// The slow part of loading a program, which can be done ahead and on another thread.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { InputError } from "../errors.ts";
import { crc32 } from "../ibc/crc32.ts";
import { writeBytecode } from "../ibc/file.ts";
import type { EngineFactory, VerifiedProgram } from "../machine/engine.ts";
import { anyHasTrait } from "../program/instruction.ts";
import { layOut } from "../program/layout.ts";
import { LIMITS, pastLimit } from "../program/limits.ts";
import { type Bank, type Program, stripNames } from "../program/program.ts";
import { decodeStreams } from "../program/streams.ts";
import { verify } from "../program/verify.ts";
import { Runtime } from "./runtime.ts";

export interface Sounds {
  /** The words of gm.dls, from -1 to 1. Without them sample oscillators are silent. */
  readonly samples?: Float32Array;
  /** Mono at 44,100 Hz, in place of the program's own bank. */
  readonly bank?: Float32Array;
}

/** Verified, and plain data, which `postMessage` can carry. */
export interface Prepared extends Required<Sounds> {
  readonly program: Program;
  /** The same for two programs only if they differ in nothing but names. */
  readonly fingerprint: number;
}

export function prepare(
  program: Program,
  createEngine: EngineFactory,
  { samples = new Float32Array(), bank }: Sounds = {},
): Prepared {
  const readsBank = anyHasTrait(verify(program), "reads-bank");
  const sound = readsBank ? (bank ?? soundOfBank(program.bank as Bank, createEngine)) : new Float32Array(1);
  if (!sound.length) throw new InputError("the bank is empty");
  const isClean = !bank || sound.every(Number.isFinite);
  return {
    program,
    samples,
    bank: isClean ? sound : sound.map((sample) => (Number.isFinite(sample) ? sample : 0)),
    // Bytecode ends in its own checksum, over which any two files would have the same one.
    fingerprint: crc32(writeBytecode(stripNames(program)).subarray(0, -4)),
  };
}

export function loadPrepared({ program, samples, bank }: Prepared): VerifiedProgram {
  const code = decodeStreams(program);
  return { program, code, layout: layOut(program, code, { samples: samples.length, bank: bank.length }) };
}

let lastBank: { key: string; sound: Float32Array } | undefined;

/** The middle of the stereo image of a bank's program. The last one is remembered, since edits seldom change it. */
function soundOfBank(bank: Bank, createEngine: EngineFactory): Float32Array {
  if ("file" in bank) throw new InputError(`the bank is the file "${bank.file}", and its sound was not given`);
  const key = writeBytecode(bank.program).join();
  if (lastBank?.key === key) return lastBank.sound;
  const prepared = prepare(bank.program, createEngine);
  const runtime = new Runtime(prepared, loadPrepared(prepared), createEngine);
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
