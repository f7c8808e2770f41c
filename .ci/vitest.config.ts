// The system checks and the shared ones in one run, so that neither core waits for a last long file.
import { defineConfig } from "vitest/config";
import shared from "../test/shared/vitest.config.ts";
import { onBuiltLibrary } from "../test/support/built-library.ts";
import { offline, projects } from "../test/system/vitest.config.ts";

export default defineConfig({
  test: { projects: [...projects, onBuiltLibrary({ ...offline, ...shared.test, name: "shared" })] },
});
