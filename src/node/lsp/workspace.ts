// The files that the language server knows: those open in the editor, and their neighbours on disk.
import { readdirSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { SourceFile } from "../../asm/diagnostics.ts";
import type { IncludeReader } from "../../asm/expand/included-files.ts";
import { decodeText } from "../../formats/text.ts";
import { EditedSource } from "../../language/source.ts";
import { attempt } from "../../vm/attempt.ts";
import { readLimited } from "../files.ts";
import { findInclude, realPathOf } from "../paths.ts";

/** A home folder that is opened by mistake must not stall the editor. */
const MOST_FOLDERS = 2000;

function assemblyFilesIn(roots: readonly string[]): string[] {
  const folders = new Set(roots);
  const files: string[] = [];
  for (const folder of folders) {
    for (const entry of attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      const path = join(folder, entry.name);
      if (/^\.|^node_modules$/.test(entry.name)) continue;
      if (entry.isDirectory() && folders.size < MOST_FOLDERS) folders.add(path);
      else if (/\.iasm$/i.test(entry.name)) files.push(realPathOf(path));
    }
  }
  return files;
}

/** Files go by their real paths, so that one file has one name however it is reached. */
export class Workspace {
  folders: readonly string[] = [];
  private readonly openTexts = new Map<string, string>();
  private readonly sources = new Map<string, EditedSource>();
  private readonly mainPaths = new Map<string, string[]>();

  private readonly readInclude: IncludeReader = (name, from) => {
    const path = isAbsolute(from) && findInclude(name, from);
    return path ? this.read(realPathOf(path)) : undefined;
  };

  /** Without a text, the file is closed. */
  setText(path: string, text?: string): void {
    if (text === undefined) this.openTexts.delete(path);
    else this.openTexts.set(path, text);
    this.sources.clear();
  }

  /** Call it when files may have changed on disk. It is too slow for every keystroke. */
  rescan(): void {
    this.sources.clear();
    this.mainPaths.clear();
  }

  /** A file that another includes is read as a part of that program. */
  sourceOf(path: string): EditedSource {
    const source = this.sources.get(path) ?? this.sourceWithin(path, this.mainsOf(path)[0]);
    this.sources.set(path, source);
    return source;
  }

  /** Every program that a file is a part of, as things are now. */
  programsWith(path: string): EditedSource[] {
    this.rescan();
    return this.mainsOf(path).map((main) => this.sourceWithin(main, main));
  }

  private sourceWithin(path: string, mainPath: string): EditedSource {
    const file = this.read(path);
    const main = mainPath === path ? file : (attempt(() => this.read(mainPath)) ?? file);
    return new EditedSource(file, this.readInclude, main);
  }

  private read(path: string): SourceFile {
    return { path, text: this.openTexts.get(path) ?? decodeText(readLimited(path, "fileBytes")) };
  }

  private mainsOf(path: string): string[] {
    const mains = this.mainPaths.get(path) ?? this.findMains(path);
    this.mainPaths.set(path, mains);
    return mains;
  }

  /** The files that include `path` and that nothing includes, or else `path` itself. */
  private findMains(path: string): string[] {
    if (!isAbsolute(path)) return [path];
    const onDisk = assemblyFilesIn([dirname(path), ...this.folders]);
    const includers = new Map<string, string[]>();
    for (const candidate of new Set([...this.openTexts.keys(), ...onDisk])) {
      for (const included of this.includesOf(candidate)) {
        includers.set(included, [...(includers.get(included) ?? []), candidate]);
      }
    }
    const reached = new Set([path]);
    for (const each of reached) for (const includer of includers.get(each) ?? []) reached.add(includer);
    const mains = [...reached].filter((each) => !includers.has(each));
    return mains.length ? mains : [path];
  }

  /** It looks for the directive and does not parse, since it is asked of every file in the workspace. */
  private includesOf(path: string): string[] {
    const text = attempt(() => this.read(path).text) ?? "";
    const names = Array.from(text.matchAll(/^\s*\.include\s*["\u201c]([^"\u201d\r\n]*)/gim), ([, name]) => name);
    return names.flatMap((name) => findInclude(name, path) ?? []).map(realPathOf);
  }
}
