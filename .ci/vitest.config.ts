// The system checks and the shared ones in one run, so that neither core waits for a last long file.
import { existsSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { SHARED } from "../test/shared/folder.ts";
import shared from "../test/shared/vitest.config.ts";
import { onBuiltLibrary } from "../test/support/built-library.ts";
import { offline, projects } from "../test/system/vitest.config.ts";

/** Each folder of outside data, the tests that read it, and what they check. */
const DATA = [
  ["sointu", "{sointu,native,packed}-*", "Sointu's regression cases, songs and presets, on every engine"],
  ["4klang", "4klang", "importing 4klang's instruments and patches"],
  ["midi", "midi", "importing the MIDI test files"],
];

/** It takes the interpreter four minutes, and no outside file. `engines-programs` compares stretches of the same, to the bit. */
const exclude = ["test/shared/programs.test.ts"];

for (const [name, files, subject] of DATA) {
  const folder = `${SHARED}/data/${name}`;
  if (existsSync(folder)) continue;
  exclude.push(`test/shared/${files}.test.ts`);
  console.warn(`Left out: ${subject}. There is no ${folder}; docs/checking.md says how to make it.`);
}

export default defineConfig({
  test: { projects: [...projects, onBuiltLibrary({ ...offline, ...shared.test, exclude, name: "shared" })] },
});
