import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

export const SHARED = resolve(process.env.INSTAR_SHARED ?? "../shared");

export const audioCheck = await import(pathToFileURL(`${SHARED}/tools/audio-check.mjs`).href);

/** Each `.yml` in a folder of Sointu's data: its name, and its path without the ending. */
export function sointuFiles(folder) {
  const root = `${SHARED}/data/sointu/${folder}`;
  return readdirSync(root, { recursive: true })
    .filter((file) => file.endsWith(".yml"))
    .map((file) => [file.slice(0, -4), `${root}/${file.slice(0, -4)}`]);
}
