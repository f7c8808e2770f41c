// `*` and `?` in file arguments. The shells of Windows leave them for the command to expand.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Argument, InvalidArgumentError } from "commander";
import { attempt } from "../vm/attempt.ts";

const WILDCARD = /[*?]/;
const FILE_ARGUMENT = /^files?$|\.\w+$/;

function namesMatching(pattern: string, folder: string): string[] {
  const literal = pattern.replace(/[$()+.[\\\]^{|}]/g, "\\$&");
  const expression = new RegExp(`^${literal.replaceAll("?", ".").replace(/\*+/g, ".*")}$`, "isu");
  return (attempt(() => readdirSync(folder)) ?? [])
    .filter((name) => expression.test(name) && (pattern.startsWith(".") || !name.startsWith(".")))
    .sort();
}

function pathsMatching(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  if (!WILDCARD.test(pattern) || dirname(pattern) === pattern) return [];
  return pathsMatching(dirname(pattern)).flatMap((folder) =>
    namesMatching(basename(pattern), folder).map((name) => join(folder, name)),
  );
}

/** A pattern that matches nothing stays as it is, to be reported as a missing file. */
export function expandWildcards(argument: Argument): void {
  if (!FILE_ARGUMENT.test(argument.name())) return;
  argument.argParser((pattern: string, earlier: string | string[] = []) => {
    const [first = pattern, ...others] = pathsMatching(pattern);
    if (argument.variadic) return [...earlier, first, ...others];
    if (others.length) throw new InvalidArgumentError(`It matches ${1 + others.length} files, and must name one.`);
    return first;
  });
}
