// Reads the sounds that a program needs from outside itself.
import { decodeSamples } from "../formats/dls.ts";
import { closeSeam } from "../formats/seam.ts";
import { about, InputError } from "../vm/errors.ts";
import type { Sounds } from "../vm/player/image.ts";
import { anyHasTrait } from "../vm/program/instruction.ts";
import type { Program } from "../vm/program/program.ts";
import { decodeStreams } from "../vm/program/streams.ts";
import { bankPathOf, readLimited } from "./files.ts";

export interface Banks extends Sounds {
  readonly paths: readonly string[];
}

/**
 * Of the files in `given`, a WAV replaces the program's bank, and any other is gm.dls.
 * A file that the program names is found from the folder of `programPath`.
 */
export async function loadBanks(program: Program, programPath: string, given: readonly string[] = []): Promise<Banks> {
  const code = decodeStreams(program);
  const named = bankPathOf(program, programPath);
  const banks: { bank?: Float32Array; samples?: Float32Array; paths: string[] } = { paths: [] };

  async function read(path: string, canBeSamples: boolean): Promise<void> {
    const { decodeWav, isWav } = await import("../formats/wav-reader.ts");
    const bytes = readLimited(path, "bankBytes");
    banks.paths.push(path);
    if (canBeSamples && !isWav(bytes)) banks.samples = about(path, () => decodeSamples(bytes));
    else banks.bank = about(path, () => closeSeam(decodeWav(bytes)));
  }

  const readsBank = anyHasTrait(code, "reads-bank");
  for (const path of given) await read(path, !readsBank || anyHasTrait(code, "reads-samples"));
  if (banks.bank && !readsBank && anyHasTrait(code, "reads-samples")) {
    throw new InputError("sample oscillators read gm.dls, not a WAV file", given.at(-1));
  }
  if (named && readsBank && !banks.bank) await read(named, false);
  return banks;
}
