// The checks against outside files, which live in ../shared and are not part of the project.
import { defineConfig } from "vitest/config";
import { onBuiltLibrary } from "../support/built-library.ts";

export default defineConfig(
  onBuiltLibrary({ include: ["test/shared/*.test.ts"], testTimeout: 600_000, maxWorkers: 2 }),
);
