// The checks that need more than Node: a browser, ALSA, a terminal, a C compiler. `.ci/run` installs them.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["test/system/*.test.ts"], testTimeout: 180_000, hookTimeout: 60_000, maxWorkers: 1 },
});
