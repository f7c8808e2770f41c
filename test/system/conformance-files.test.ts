import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generatedFiles, SUITE } from "../../tools/conformance/files.ts";

test("beside its sources, the suite holds just what `npx tsx tools/conformance.ts` makes", () => {
  const made = generatedFiles();
  const stored = readdirSync(SUITE, { recursive: true }).filter((file) => /\.(?!iasm$)\w+$/.test(file));
  expect(stored.map((file) => join(SUITE, file)).sort()).toEqual([...made.keys()].sort());
  expect([...made.keys()].filter((path) => !readFileSync(path).equals(made.get(path)))).toEqual([]);
});
