// The checks that need more than Node (a browser, ALSA, a terminal, a C compiler), or that are slow.
// A slow one may also stand beside the quick tests of its subject, as NAME.slow.test.ts.
// `.ci/run` installs what they need.
import { defineConfig } from "vitest/config";
import { onBuiltLibrary } from "../support/built-library.ts";

/** These play in real time, so they have the machine to themselves. */
const LIVE = "test/system/{packed-pages,play,studio,studio-views,web}.test.ts";
const patience = { testTimeout: 300_000, hookTimeout: 300_000 };

export const offline = { ...patience, maxWorkers: 2, isolate: false, sequence: { groupOrder: 1 } };

export const projects = [
  onBuiltLibrary({
    ...offline,
    name: "offline",
    include: ["test/system/*.test.ts", "test/**/*.slow.test.ts"],
    exclude: [LIVE],
  }),
  onBuiltLibrary({ ...patience, name: "live", include: [LIVE], maxWorkers: 1, sequence: { groupOrder: 2 } }),
  onBuiltLibrary({
    ...patience,
    name: "firefox",
    include: ["test/system/{studio,studio-views}.test.ts"],
    env: { INSTAR_BROWSER: "firefox" },
    maxWorkers: 1,
    sequence: { groupOrder: 3 },
  }),
];

export default defineConfig({ test: { projects } });
