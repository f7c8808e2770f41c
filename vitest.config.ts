// `npm test` builds and then passes `--mode built`, to run on the built library, which is far faster.
// Without that, as in `npx vitest run FILE`, the tests run on `src`, and need only `npm run generate`.
import { defineConfig } from "vitest/config";
import { onBuiltLibrary } from "./test/support/built-library.ts";

const test = {
  include: ["test/**/*.test.ts"],
  exclude: ["test/shared/**", "test/system/**", "**/*.slow.test.ts"],
  testTimeout: 180_000,
  isolate: false,
  maxWorkers: 2,
};

export default defineConfig(({ mode }) => (mode === "built" ? onBuiltLibrary(test) : { test }));
