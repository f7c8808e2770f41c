// The names that a program defines, and what each word in it refers to. It works from the parsed lines and not from
// the assembler's expansion, so that it also covers macros that are never used and lines that have mistakes.
import type { SourceFile, Span } from "../asm/diagnostics.ts";
import type { IncludeReader } from "../asm/expand/included-files.ts";
import type { NameDefinition, NameReference } from "./name-scope.ts";
import { NameWalker } from "./name-walker.ts";

export interface NameIndex {
  /** Those that are not inside another. */
  readonly definitions: readonly NameDefinition[];
  /** A definition's own name counts as one. */
  readonly references: readonly NameReference[];
  /** The program and all that it includes. */
  readonly files: readonly SourceFile[];
  /** Each name in quotes that stands for one of those files. */
  readonly includes: readonly { readonly span: Span; readonly file: SourceFile }[];
}

export function indexNames(main: SourceFile, readInclude?: IncludeReader): NameIndex {
  const walker = new NameWalker(readInclude);
  const definitions = walker.walkProgram(main);
  return { definitions, references: walker.references, files: [...walker.files.values()], includes: walker.includes };
}

export function covers({ file, offset, length }: Span, path: string, position: number): boolean {
  return file.path === path && offset <= position && position <= offset + length;
}

export function referenceAt({ references }: NameIndex, path: string, position: number): NameReference | undefined {
  return references.find(({ span }) => covers(span, path, position));
}

/** The innermost instrument, macro, unit or other named block around a place. */
export function blockAt({ definitions }: NameIndex, path: string, position: number): NameDefinition | undefined {
  const among = (candidates: readonly NameDefinition[]): NameDefinition | undefined => {
    const found = candidates.find(({ isBlock, extent }) => isBlock && covers(extent, path, position));
    return found && (among(found.parts) ?? found);
  };
  return among(definitions);
}
