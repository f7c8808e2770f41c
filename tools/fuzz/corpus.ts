// The assembly that the project has already, from which the fuzzer starts.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { assemble } from "../../src/asm/assemble.ts";
import { AssemblyError } from "../../src/asm/diagnostics.ts";
import { units } from "../../src/units/registry.ts";

function pathsIn(folder: string, ending: string): string[] {
  const root = fileURLToPath(new URL(`../../${folder}/`, import.meta.url));
  const names = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(ending));
  return names.sort().map((name) => root + name);
}

/** With its own includes written out, since an input is one file. */
function readWhole(path: string): string {
  return readFileSync(path, "utf8").replace(/\.include +"(\.[^"]*?)(?:\.iasm)?"/g, (_, name) =>
    readWhole(join(dirname(path), `${name}.iasm`)),
  );
}

function assembles(text: string): boolean {
  try {
    return Boolean(assemble(text));
  } catch (error) {
    if (error instanceof AssemblyError) return false;
    throw error;
  }
}

/** The programs, those of the tests, the manual's examples and each unit's; without fragments and mistakes. */
export function readTexts(): string[] {
  const files = ["programs", "test"].flatMap((folder) => pathsIn(folder, ".iasm")).map(readWhole);
  const pages = pathsIn("docs", ".md").map((path) => readFileSync(path, "utf8"));
  const examples = [
    ...pages.flatMap((page) => Array.from(page.matchAll(/^```asm[^\n]*\n(.*?)^```/gms), ([, text]) => text)),
    ...units.map(({ example }) => example),
  ];
  const programs = examples.map((text) => (/^\s*\./m.test(text) ? text : `.instrument example\n${text}\n.end\n`));
  return [...new Set([...files, ...programs])].filter(assembles);
}
