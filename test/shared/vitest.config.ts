// The checks against outside files, which are not part of the project. docs/checking.md says where to get them.
import { defineConfig } from "vitest/config";
import { onBuiltLibrary } from "../support/built-library.ts";

export default defineConfig(
  onBuiltLibrary({ include: ["test/shared/*.test.ts"], testTimeout: 600_000, maxWorkers: 2 }),
);
