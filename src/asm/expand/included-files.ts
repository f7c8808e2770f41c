// Finds the files that `.include` and `.bank` name, in the standard library or through the caller.
import { InputError } from "../../vm/errors.ts";
import { suggest } from "../../vm/suggest.ts";
import { Mistake, type Origin, type Report, type SourceFile } from "../diagnostics.ts";
import { parse } from "../syntax/parse.ts";
import { type Directive, type Line, soleWord } from "../syntax/tree.ts";
import { standardLibrary } from "./library.generated.ts";
import type { Scope } from "./scope.ts";

/** Finds a file that `from` names. It returns nothing if there is none, or throws an `InputError`. */
export type IncludeReader = (name: string, from: string) => SourceFile | undefined;

export interface FileName {
  readonly name: string;
  readonly origin: Origin;
}

const LIBRARY_PREFIX = "instar:";
/** These come before a user's files. The library's other names come after them, so that a new one breaks no program. */
const RESERVED_NAMES = ["cocoon", "general-midi", "presets", "standard-bank"];

export function libraryFile(name: string): SourceFile | undefined {
  const text = standardLibrary.get(name);
  return text === undefined ? undefined : { path: LIBRARY_PREFIX + name, text };
}

/** The name of the library's file that has this unit or macro, if one does. */
export function libraryFileWith(name: string): string | undefined {
  const heading = new RegExp(`^\\.(?:unit|macro) ${name}\\s`, "im");
  return [...standardLibrary].find(([, text]) => heading.test(text))?.[0];
}

export function isLibraryFile({ path }: SourceFile): boolean {
  return path.startsWith(LIBRARY_PREFIX);
}

export function namesProgram(name: string): boolean {
  return standardLibrary.has(name) || /\.iasm$/i.test(name);
}

export function fileNameIn({ name: keyword, arguments: given }: Directive, scope: Scope): FileName {
  const wanted = given[0]?.value;
  if (given.length === 1 && wanted.kind === "text") return { name: wanted.text, origin: scope.at(wanted.span) };
  const hint = `write \`.${keyword.text} "${(wanted && soleWord(wanted)?.text) ?? "FILE"}"\``;
  throw new Mistake(scope.at(keyword.span), `\`.${keyword.text}\` takes one name in quotes`, hint);
}

/** The library has no mistakes and never changes, so an editor need not parse it again at each keystroke. */
const libraryLines = new Map<string, Line[]>();

export class IncludedFiles {
  private readonly open: string[] = [];
  private readonly linesByPath = new Map<string, Line[]>();

  constructor(private readonly readInclude?: IncludeReader) {}

  find({ name, origin }: FileName): SourceFile {
    const from = origin.span.file.path;
    let file: SourceFile | undefined;
    try {
      file = this.lookUp(name, origin.span.file);
    } catch (error) {
      throw error instanceof InputError ? new Mistake(origin, error.message) : error;
    }
    if (!file) {
      const hint = suggest(name, standardLibrary.keys()) ?? `a path starts from the folder of ${from}`;
      throw new Mistake(origin, `there is no file "${name}" to include`, hint);
    }
    if (!this.open.includes(file.path)) return file;
    const circle = [...this.open.slice(this.open.indexOf(file.path)), file.path].join(" → ");
    throw new Mistake(origin, `this include is circular: ${circle}`, "move what the files share into a third one");
  }

  /** A file that has a name of the library can still include the library's. */
  private lookUp(name: string, from: SourceFile): SourceFile | undefined {
    const standard = libraryFile(name);
    if (standard && (RESERVED_NAMES.includes(name) || isLibraryFile(from))) return standard;
    const own = this.readInclude?.(name, from.path);
    return standard && (!own || own.path === from.path) ? standard : own;
  }

  linesOf(file: SourceFile, report: Report): Line[] {
    const known = isLibraryFile(file) ? libraryLines : this.linesByPath;
    const lines = known.get(file.path) ?? parse(file, report);
    known.set(file.path, lines);
    return lines;
  }

  reading<Result>(file: SourceFile, action: () => Result): Result {
    this.open.push(file.path);
    try {
      return action();
    } finally {
      this.open.pop();
    }
  }
}
