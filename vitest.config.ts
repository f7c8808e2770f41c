import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/shared/**", "test/system/**"],
    testTimeout: 180_000,
    isolate: false,
    maxWorkers: 2,
  },
});
