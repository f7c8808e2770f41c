// The checks against outside files, which live in ../shared and are not part of the project.
import { defineConfig } from "vitest/config";

export default defineConfig({ test: { include: ["test/shared/*.test.ts"], testTimeout: 600_000, maxWorkers: 2 } });
