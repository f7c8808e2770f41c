// Makes `dist/bin`: the command as one bundle, which starts several times faster than modules do, and what it starts.
import { chmodSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

export async function buildCommand(): Promise<void> {
  await build({
    entryPoints: {
      instar: "src/cli/main.ts",
      "language-server": "src/node/lsp/language-server.ts",
      "range-worker": "src/node/threads/range-worker.ts",
      speaker: "src/node/sound/speaker.ts",
    },
    outdir: "dist/bin",
    bundle: true,
    minify: true,
    // These are large, and few runs need them.
    external: ["@gfx/zopfli", "node-web-audio-api", "pngjs", "roadroller"],
    format: "cjs",
    platform: "node",
    target: "node20",
    define: { "import.meta.url": "BUNDLE_URL" },
    banner: { js: '"use strict"; const BUNDLE_URL = require("node:url").pathToFileURL(__filename).href;' },
  });
  writeFileSync("dist/bin/package.json", '{ "type": "commonjs" }\n');
  chmodSync("dist/bin/instar.js", 0o755);
}
