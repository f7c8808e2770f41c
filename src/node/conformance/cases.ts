// The cases of the conformance suite. docs/conformance.md describes their files.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../system-errors.ts";

/** Their folders, in the order in which they run. */
const GROUPS = ["units", "machine", "host", "optional", "reject"];
/** What stands in for gm.dls. */
export const SAMPLES_FILE = "parts/samples.dls";

export interface Case {
  /** Such as `units/filter`. */
  readonly name: string;
  /** The path of its files, without an ending. */
  readonly stem: string;
  readonly summary: string;
  readonly mustBeRefused: boolean;
  /** The most by which a sample may differ. */
  readonly tolerance: number;
  /** What its host does: at each frame, it starts the cue of that number. */
  readonly cues: readonly (readonly [frame: number, cue: number])[];
  /** The values of each `; key: value` line of its source. */
  stated(key: string): string[];
}

function readCase(folder: string, name: string): Case {
  const stem = join(folder, name);
  const lines = readFileSync(`${stem}.iasm`, "utf8").split(/\r?\n/);
  const after = (prefix: string): string[] =>
    lines.filter((line) => line.startsWith(prefix)).map((line) => line.slice(prefix.length));
  const stated = (key: string): string[] => after(`; ${key}: `);
  return {
    name,
    stem,
    summary: after("; ")[0],
    mustBeRefused: stated("damage").length > 0,
    tolerance: Number(stated("tolerance")[0]),
    cues: stated("cue").map((line) => line.split(" ").map(Number) as [number, number]),
    stated,
  };
}

export function readCases(folder: string): Case[] {
  try {
    return GROUPS.flatMap((group) =>
      readdirSync(join(folder, group))
        .filter((file) => file.endsWith(".iasm"))
        .map((file) => `${group}/${file.replace(/\.iasm$/, "")}`)
        .sort()
        .map((name) => readCase(folder, name)),
    );
  } catch (error) {
    throw fileError(error, "read", folder);
  }
}

/** A case answers to its whole name and to either half of it. */
export function namesOf({ name }: Case): string[] {
  return [name, ...name.split("/")];
}

/** In a pattern, `*` stands for any text. */
export function matches(each: Case, pattern: string): boolean {
  const literals = pattern.split(/\*+/).map((text) => text.replace(/\W/g, "\\$&"));
  const expression = new RegExp(`^${literals.join(".*")}$`, "i");
  return namesOf(each).some((name) => expression.test(name));
}
