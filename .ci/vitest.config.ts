// The system checks and the shared ones in one run, so that neither core waits for a last long file.
import { defineConfig } from "vitest/config";
import shared from "../test/shared/vitest.config.ts";
import { onBuiltLibrary } from "../test/support/built-library.ts";
import { offline, projects } from "../test/system/vitest.config.ts";

/** It takes the interpreter four minutes, and no outside file. `engines-programs` compares stretches of the same, to the bit. */
const exclude = ["test/shared/programs.test.ts"];

export default defineConfig({
  test: { projects: [...projects, onBuiltLibrary({ ...offline, ...shared.test, exclude, name: "shared" })] },
});
