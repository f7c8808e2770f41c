import { InvalidArgumentError } from "commander";
import { type LoadedFile, loadFile } from "../node/files.ts";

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
