import { InvalidArgumentError } from "commander";
import { type LoadedFile, loadFile } from "../node/files.ts";
import { SEED_RANGE } from "../vm/program.ts";

export const FILE_HELP = "assembly (.iasm), bytecode (.ibc), or a Sointu song or instrument (.yml, .json)";

/** Loads a file and prints its warnings. */
export function open(path: string): LoadedFile {
  const loaded = loadFile(path);
  for (const warning of loaded.warnings) console.error(warning);
  return loaded;
}

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError("It must be a number above 0, such as 30 or 2.5.");
}

export function seedNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= SEED_RANGE.max) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 0 to ${SEED_RANGE.max}.`);
}

export function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}
