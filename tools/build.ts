// Makes `dist`: the library as modules with types, the command as a bundle, which starts several times faster,
// `instar/web` as a plain script, and the studio.
import { execFileSync } from "node:child_process";
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildStudio } from "./build-studio.ts";

rmSync("dist", { recursive: true, force: true });

await build({
  entryPoints: { instar: "src/cli/main.ts", "share-worker": "src/node/threads/share-worker.ts" },
  outdir: "dist/bin",
  bundle: true,
  minify: true,
  // These are large, and few runs need them.
  external: ["@gfx/zopfli", "pngjs", "roadroller", "wavefile"],
  // One CommonJS file loads much faster than modules do.
  format: "cjs",
  platform: "node",
  target: "node20",
  define: { "import.meta.url": "BUNDLE_URL" },
  banner: { js: '"use strict"; const BUNDLE_URL = require("node:url").pathToFileURL(__filename).href;' },
});
writeFileSync("dist/bin/package.json", '{ "type": "commonjs" }\n');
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
