// The assembly that the project has already, from which the fuzzer starts.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { units } from "../../src/units/registry.ts";

function readAll(folder: string, ending: string): string[] {
  const root = fileURLToPath(new URL(`../../${folder}/`, import.meta.url));
  const names = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(ending));
  return names.sort().map((name) => readFileSync(root + name, "utf8"));
}

/** The programs, those of the tests, the manual's examples and each unit's. */
export function readTexts(): string[] {
  const manual = readAll("docs", ".md").flatMap((page) => [...page.matchAll(/^```asm\n(.*?)^```/gms)]);
  const examples = [...manual.map(([, text]) => text), ...units.map(({ example }) => example)];
  const whole = examples.map((text) => (/^\s*\./m.test(text) ? text : `.instrument example\n${text}\n.end\n`));
  return [...readAll("programs", ".iasm"), ...readAll("test", ".iasm"), ...new Set(whole)];
}
