// Reading programs and banks from files.
import { closeSync, existsSync, fstatSync, openSync, readSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { IncludeReader } from "../asm/included-files.ts";
import { decodeText } from "../formats/text.ts";
import { type Loaded, load } from "../load.ts";
import { about, InputError } from "../vm/errors.ts";
import { type Limit, pastLimit } from "../vm/limits.ts";
import { fileError } from "./system-errors.ts";

const READ_BYTES = 1 << 20;

/** Stops at the limit, even on a pipe or a device that has no size. */
export function readLimited(path: string, limit: Limit): Uint8Array {
  const refuseExcess = (bytes: number): void => {
    const excess = pastLimit(limit, bytes);
    if (excess) throw new InputError(excess, path);
  };
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    refuseExcess(fstatSync(file).size);
    const parts: Uint8Array[] = [];
    for (let total = 0; ; ) {
      const part = Buffer.allocUnsafe(READ_BYTES);
      const count = readSync(file, part);
      if (!count) return Buffer.concat(parts);
      parts.push(count < READ_BYTES ? Buffer.from(part.subarray(0, count)) : part);
      total += count;
      refuseExcess(total);
    }
  } catch (error) {
    throw fileError(error, "read", path);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export interface LoadedFile extends Loaded {
  /** The file, and every file that it includes. */
  readonly paths: readonly string[];
}

/** `content` is for a file that has been read already, since a pipe can be read only once. */
export function loadFile(path: string, content = readLimited(path, "fileBytes")): LoadedFile {
  // One file has one name, however it is reached, so that circles and repeats are seen.
  const namesByRealPath = new Map([[existsSync(path) ? realPathOf(path) : path, path]]);
  const readInclude: IncludeReader = (name, from) => {
    const portable = name.replaceAll("\\", "/");
    const wanted = isAbsolute(portable) ? portable : join(dirname(from), portable);
    const found = [`${wanted}.iasm`, wanted].find((candidate) => existsSync(candidate));
    if (!found) return undefined;
    const known = namesByRealPath.get(realPathOf(found)) ?? found;
    namesByRealPath.set(realPathOf(found), known);
    return { path: known, text: about(known, () => decodeText(readLimited(found, "fileBytes"))) };
  };
  return { ...load(content, { path, readInclude }), paths: [...namesByRealPath.values()] };
}

/** A pipe has no real path. */
export function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
