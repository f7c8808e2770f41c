// The options, argument parsers and file loading that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import { type LoadedFile, loadFile } from "../node/files.ts";
import { ENGINES } from "../render.ts";
import { RATE_RANGE } from "../vm/player/resampler.ts";
import { SEED_RANGE } from "../vm/program/program.ts";

export const FILE_HELP =
  "assembly (.iasm), bytecode (.ibc), Sointu (.yml, .json), 4klang (.4ki, .4kp, .inc) or MIDI (.mid)";

/** Prints the warnings of a result, and passes it on. */
export function withWarnings<Result extends { readonly warnings: readonly string[] }>(result: Result): Result {
  for (const warning of result.warnings) console.error(warning);
  return result;
}

/** Loads a file and prints its warnings. */
export function open(path: string): LoadedFile {
  return withWarnings(loadFile(path));
}

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError("It must be a number above 0, such as 30 or 2.5.");
}

export function wholeNumber({ min, max }: { min: number; max: number }): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

export function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function collectControl(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [, name, value] = /^(.+?)=\s*([\d.]+)$/.exec(text) ?? [];
  if (Number(value) <= 1) return { ...earlier, [name.trim()]: Number(value) };
  throw new InvalidArgumentError("It must be a control's name and a value from 0 to 1, such as tension=0.5.");
}

export function bankOption(): Option {
  const help = "a WAV file as the bank, or gm.dls for sample oscillators; may be given twice";
  return new Option("--bank <file>", help).argParser(collect);
}

export interface PlayingFlags {
  engine: keyof typeof ENGINES;
  seed?: number;
  set?: Record<string, number>;
  bank?: string[];
  rate?: number;
}

/** The options of every command that runs a program. */
export function withPlayingOptions(command: Command): Command {
  return command
    .addOption(new Option("--engine <name>", "what runs the program").choices(Object.keys(ENGINES)).default("wasm"))
    .option("--seed <n>", "in place of the program's own", wholeNumber(SEED_RANGE))
    .option("--set <control=value>", "hold a control at a value from 0 to 1; may be repeated", collectControl)
    .addOption(bankOption())
    .option("--rate <hz>", "resample the output (default: 44100)", wholeNumber(RATE_RANGE));
}
