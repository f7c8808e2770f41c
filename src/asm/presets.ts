// The ready-made voices of the standard library, as its own text describes them.
import { standardLibrary } from "./expand/library.generated.ts";

export interface Preset {
  readonly name: string;
  readonly doc: string;
  /** Those other than `level`, with their defaults. */
  readonly parameters: string;
  readonly isDrum: boolean;
}

export function listPresets(): Preset[] {
  // The text has a heading for each family.
  return (standardLibrary.get("presets") ?? "").split(/^; ---- /m).flatMap((family) => {
    const found = family.matchAll(/^; (.*)\n\.macro (\w+) level=0dB(.*)/gm);
    const isDrum = family.startsWith("Drums");
    return [...found].map(([, doc, name, parameters]) => ({ name, doc, parameters: parameters.trim(), isDrum }));
  });
}
