// Which file a path means.

import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { attempt } from "../vm/attempt.ts";

/** The path with its links followed. What has no real path, such as a pipe, keeps the given one. */
export function realPathOf(path: string): string {
  // The other `realpathSync` drops `link/..` without following the link.
  return attempt(() => realpathSync.native(path)) ?? path;
}

/** The path of a file that the file `from` names, perhaps with Windows' backslashes. */
export function pathFrom(from: string, name: string): string {
  const portable = name.replaceAll("\\", "/");
  return isAbsolute(portable) ? portable : join(dirname(from), portable);
}

/** The file that `.include` or `.bank` names in the file `from`, with or without its ending. */
export function findInclude(name: string, from: string): string | undefined {
  const wanted = pathFrom(from, name);
  const candidates = [`${wanted}.iasm`, wanted];
  return candidates.find(isFile) ?? candidates.map(findFile).find(isFile);
}

/**
 * Finds a file as macOS would, whatever the case and however its accents are encoded, so that a piece can move between
 * systems. The exact name wins, and if several others match, none is taken.
 */
export function findFile(path: string): string | undefined {
  if (existsSync(path)) return path;
  const folder = dirname(path) === path ? undefined : findFile(dirname(path));
  if (!folder) return undefined;
  const fold = (name: string): string => name.normalize().toLowerCase();
  const wanted = basename(path);
  const matches = (attempt(() => readdirSync(folder)) ?? []).filter((name) => fold(name) === fold(wanted));
  const name = matches.length === 1 ? matches[0] : matches.find((match) => match === wanted);
  return name && join(folder, name);
}

/** A pipe counts, and a folder does not. */
function isFile(path?: string): boolean {
  return path !== undefined && attempt(() => statSync(path).isDirectory()) === false;
}
