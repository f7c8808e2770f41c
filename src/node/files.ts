// Reading programs and banks from files.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { SourceFile } from "../asm/diagnostics.ts";
import type { IncludeReader } from "../asm/expand/included-files.ts";
import { decodingFiles } from "../formats/text.ts";
import { type Loaded, load } from "../load.ts";
import { InputError } from "../vm/errors.ts";
import { LIMITS, type Limit, pastLimit } from "../vm/program/limits.ts";
import type { Program } from "../vm/program/program.ts";
import { findFile, findInclude, pathFrom, realPathOf } from "./paths.ts";
import { fileError } from "./system-errors.ts";

const LEAST_ROOM = 1 << 16;

/** Stops at the limit, even on a pipe or a device that has no size. */
export function readLimited(path: string, limit: Limit): Uint8Array {
  const refuseExcess = (bytes: number): void => {
    const excess = pastLimit(limit, bytes);
    if (excess) throw new InputError(excess, path);
  };
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    const { size } = fstatSync(file);
    refuseExcess(size);
    let bytes = Buffer.allocUnsafe(size + LEAST_ROOM);
    for (let total = 0; ; ) {
      const count = readSync(file, bytes.subarray(total));
      if (!count) return bytes.subarray(0, total);
      total += count;
      refuseExcess(total);
      if (total === bytes.length) bytes = Buffer.concat([bytes], Math.min(2 * total, LIMITS[limit].max + 1));
    }
  } catch (error) {
    throw fileError(error, "read", path);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export interface LoadedFile extends Loaded {
  /** The file, every file that it includes, and the file that it names as its bank. */
  readonly paths: readonly string[];
}

/** Where the file is that a program names as its bank, if it names one. */
export function bankPathOf({ bank }: Program, programPath: string): string | undefined {
  if (!bank || !("file" in bank)) return undefined;
  const path = pathFrom(programPath, bank.file);
  return findFile(path) ?? path;
}

/** `content` is for a file that has been read already, since a pipe can be read only once. */
export function loadFile(path: string, content = readLimited(path, "fileBytes")): LoadedFile {
  return decodingFiles((decode) => {
    // One file has one name, however it is reached, so that circles and repeats are seen.
    const namesByRealPath = new Map([[realPathOf(path), path]]);
    const filesByName = new Map<string, SourceFile>();
    const readInclude: IncludeReader = (name, from) => {
      const found = findInclude(name, from);
      if (!found) return undefined;
      const realPath = realPathOf(found);
      const known = namesByRealPath.get(realPath) ?? found;
      const file = filesByName.get(known) ?? { path: known, text: decode(readLimited(found, "fileBytes"), known) };
      namesByRealPath.set(realPath, known);
      filesByName.set(known, file);
      return file;
    };
    const loaded = load(content, { path, readInclude });
    const bankPath = bankPathOf(loaded.program, path);
    return { ...loaded, paths: [...namesByRealPath.values(), ...(bankPath ? [bankPath] : [])] };
  });
}
