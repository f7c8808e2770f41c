// Makes `dist`: the library as modules with types, the command as a bundle, which starts several times faster,
// `instar/web` as a plain script, and the studio.
import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildStudio } from "./build-studio.ts";

rmSync("dist", { recursive: true, force: true });

await build({
  entryPoints: { instar: "src/cli/main.ts", "share-worker": "src/node/threads/share-worker.ts" },
  outdir: "dist/bin",
  bundle: true,
  splitting: true,
  // It looks for its own folder as it starts.
  external: ["@gfx/zopfli"],
  format: "esm",
  platform: "node",
  target: "node20",
  // Some dependencies are CommonJS, and call `require` for Node's own modules.
  banner: {
    js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
  },
});
chmodSync("dist/bin/instar.js", 0o755);

await build({
  entryPoints: ["src/web/index.ts"],
  outfile: "dist/instar-web.js",
  bundle: true,
  minify: true,
  globalName: "Instar",
});

await buildStudio("dist/studio");

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "--project", "tsconfig.build.json"], { stdio: "inherit" });
// For the example page.
execFileSync(process.execPath, [
  "dist/bin/instar.js",
  "asm",
  "programs/chrysalis.iasm",
  "--strip",
  "-o",
  "dist/chrysalis.ibc",
]);
