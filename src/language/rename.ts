// Renames something wherever it is used, and refuses if the music would change.
import { assemble } from "../asm/assemble.ts";
import type { SourceFile, Span } from "../asm/diagnostics.ts";
import { type IncludeReader, isLibraryFile } from "../asm/expand/included-files.ts";
import { attempt } from "../vm/attempt.ts";
import { InputError } from "../vm/errors.ts";
import { WHOLE_NAME } from "./completion.ts";
import type { NameDefinition } from "./name-scope.ts";
import type { EditedSource } from "./source.ts";

export function isSamePlace(a: Span, b: Span): boolean {
  return a.file.path === b.file.path && a.offset === b.offset;
}

/** Each place once, though several of the programs may include its file. */
export function usesOf({ span: home }: NameDefinition, programs: readonly EditedSource[]): Span[] {
  const spans = programs
    .flatMap(({ names }) => names.references)
    .flatMap(({ span, definition }) => (isSamePlace(definition.span, home) ? [span] : []));
  return [...new Map(spans.map((span) => [`${span.offset} ${span.file.path}`, span])).values()];
}

export function checkRenamable({ name, span }: NameDefinition): void {
  if (isLibraryFile(span.file)) throw new InputError(`\`${name}\` belongs to the standard library`);
}

/** All of a program but its names, or nothing if it has a mistake. */
function musicOf({ path, text }: SourceFile, readInclude?: IncludeReader): string | undefined {
  const program = attempt(() => assemble(text, { path, readInclude }).program);
  const nameKeys = ["name", "names", "inputs", "outputs", "locals"];
  return program && JSON.stringify(program, (key, value) => (nameKeys.includes(key) ? undefined : value));
}

/** The places to write `name` at, in all the programs that include the definition. */
export function placesToRename(definition: NameDefinition, name: string, programs: readonly EditedSource[]): Span[] {
  checkRenamable(definition);
  if (!WHOLE_NAME.test(name)) throw new InputError(`\`${name}\` is not a name; use letters, digits and \`_\``);
  const spans = usesOf(definition, programs).sort((a, b) => b.offset - a.offset);
  const renamed = ({ path, text }: SourceFile): SourceFile => ({
    path,
    text: spans
      .filter(({ file }) => file.path === path)
      .reduce((rest, { offset, length }) => rest.slice(0, offset) + name + rest.slice(offset + length), text),
  });
  for (const { main, readInclude } of programs) {
    const before = musicOf(main, readInclude);
    const after = musicOf(renamed(main), (wanted, from) => {
      const file = readInclude?.(wanted, from);
      return file && renamed(file);
    });
    if (before && before !== after) {
      throw new InputError(`calling it \`${name}\` would change or break ${main.path}; is that name in use?`);
    }
  }
  return spans;
}
