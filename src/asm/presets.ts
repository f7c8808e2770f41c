// The ready-made voices of the standard library, as its own text describes them.
import { standardLibrary } from "./expand/library.generated.ts";

export interface Preset {
  readonly name: string;
  readonly doc: string;
  /** Those other than `level`, with their defaults. */
  readonly parameters: string;
}

export function listPresets(): Preset[] {
  const found = (standardLibrary.get("presets") ?? "").matchAll(/^; (.*)\n\.macro (\w+) level=0dB(.*)/gm);
  return [...found].map(([, doc, name, parameters]) => ({ name, doc, parameters: parameters.trim() }));
}
