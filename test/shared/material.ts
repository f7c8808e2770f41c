import { readdirSync } from "node:fs";
import { bandLevels, compareSpectrum } from "../../tools/compare/bands.ts";
import { compareSamples, readAudio } from "../../tools/compare/samples.ts";
import { SHARED } from "./folder.ts";

export { SHARED };

export const audioCheck = { readAudio, compareSamples, bandLevels, compareSpectrum };

/** Each `.yml` in a folder of Sointu's data: its name, and its path without the ending. */
export function sointuFiles(folder) {
  const root = `${SHARED}/data/sointu/${folder}`;
  return readdirSync(root, { recursive: true })
    .filter((file) => file.endsWith(".yml"))
    .map((file) => [file.slice(0, -4), `${root}/${file.slice(0, -4)}`]);
}
