// Which file a path means.
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";

/** A pipe has no real path. */
export function realPathOf(path: string): string {
  try {
    // The other `realpathSync` drops `link/..` without following the link.
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** The path of a file that the file `from` names, perhaps with Windows' backslashes. */
export function pathFrom(from: string, name: string): string {
  const portable = name.replaceAll("\\", "/");
  return isAbsolute(portable) ? portable : join(dirname(from), portable);
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/**
 * Finds a file as macOS would, whatever the case and however its accents are encoded, so that a piece can move between
 * systems. The exact name wins, and of several near ones none is taken.
 */
export function findFile(path: string): string | undefined {
  if (existsSync(path)) return path;
  const folder = dirname(path) === path ? undefined : findFile(dirname(path));
  if (!folder) return undefined;
  const fold = (name: string): string => name.normalize().toLowerCase();
  const wanted = basename(path);
  const matches = namesIn(folder).filter((name) => fold(name) === fold(wanted));
  const name = matches.length === 1 ? matches[0] : matches.find((match) => match === wanted);
  return name && join(folder, name);
}
