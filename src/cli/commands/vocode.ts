import { type Command, InvalidArgumentError, Option } from "commander";
import {
  VOCODER_DEFAULTS,
  VOCODER_RANGES,
  VOCODER_SCALES,
  type VocoderOptions,
  vocode,
} from "../../analysis/vocoder.ts";
import { writeSteps } from "../../formats/midi/write.ts";
import { checkEnding } from "../../node/endings.ts";
import { readLimited } from "../../node/files.ts";
import { writeWhole } from "../../node/outputs.ts";
import { about, plural } from "../../vm/errors.ts";
import { toMidiNote } from "../../vm/player/events.ts";
import { noteName, parseNote } from "../../vm/program/names.ts";
import { SEED_RANGE } from "../../vm/program/program.ts";
import { wholeNumber } from "../common.ts";

/** A number in a range, bare or with one of `units`, each of which has its factor. */
function quantity({ min, max }: { min: number; max: number }, units: Record<string, number>, example: string) {
  return (text: string): number => {
    const [, digits, unit] = /^([\d.]+)\s*(\D*)$/.exec(text.toLowerCase()) ?? [];
    const value = Number(digits) * (unit ? units[unit] : 1);
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be from ${min} to ${max}, such as ${example}.`);
  };
}

function rootNote(text: string): number {
  const note = parseNote(`${text}4`);
  if (note === undefined || /\d/.test(text)) {
    throw new InvalidArgumentError("It must be a note's letter, such as C, F# or Eb.");
  }
  return toMidiNote(note) % 12;
}

function lowestNote(text: string): number {
  const { min, max } = VOCODER_RANGES.lowest;
  const key = toMidiNote(parseNote(text) ?? Number.NaN);
  if (key >= min && key <= max) return key;
  throw new InvalidArgumentError(`It must be a note from ${nameOfKey(min)} to ${nameOfKey(max)}.`);
}

function nameOfKey(key: number): string {
  return noteName(key - toMidiNote(0));
}

export function vocodeCommand(instar: Command): void {
  const frequency = quantity(VOCODER_RANGES.frequency, { hz: 1 }, "20");
  const chance = quantity(VOCODER_RANGES.chance, { "%": 0.01 }, "0.8 or 80%");
  const window = quantity(VOCODER_RANGES.window, { s: 1, ms: 0.001 }, "0.05 or 50ms");
  const defaults = VOCODER_DEFAULTS;
  instar
    .command("vocode")
    .description("turn a recording into notes, with which any instrument can speak it")
    .argument("<in.wav>", "the recording")
    .requiredOption("-o, --output <out.mid>", "the file to write, or - for standard output")
    .option("--frequency <hz>", "notes a second in each band", frequency, defaults.frequency)
    .option("--chance <share>", "how likely each note is", chance, defaults.chance)
    .option("--window <seconds>", "how long levels are smoothed over", window, defaults.window)
    .addOption(
      new Option("--scale <name>", "keep the notes to a scale").choices(VOCODER_SCALES).default(defaults.scale),
    )
    .option("--root <note>", "the scale's root (default: C)", rootNote)
    .option("--lowest <note>", `the lowest of the 64 bands (default: ${nameOfKey(defaults.lowest)})`, lowestNote)
    .option("--seed <n>", "where the chance comes from", wholeNumber(SEED_RANGE), defaults.seed)
    .action(async (path: string, { output, ...options }: VocoderOptions & { output: string; frequency: number }) => {
      checkEnding(output, "mid");
      const { decodeWav } = await import("../../formats/wav-reader.ts");
      const steps = about(path, () => vocode(decodeWav(readLimited(path, "bankBytes")), options));
      await writeWhole(output, writeSteps(steps, options.frequency), [path]);
      const most = steps.reduce((largest, { length }) => Math.max(largest, length), 0);
      const seconds = (steps.length / options.frequency).toFixed(2);
      console.error(`${path}: ${plural(steps.flat().length, "note")} in ${seconds} s, up to ${most} at once`);
    });
}
