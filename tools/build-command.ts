// Makes `dist/bin`: the command as one bundle, which starts several times faster than modules do.
import { execFileSync } from "node:child_process";
import { chmodSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { BUNDLE } from "../src/cli/launch.ts";

const SHARED = {
  bundle: true,
  minify: true,
  // These are large, and few runs need them.
  external: ["@gfx/zopfli", "pngjs", "roadroller", "wavefile"],
  format: "cjs",
  platform: "node",
  target: "node20",
  define: { "import.meta.url": "BUNDLE_URL" },
} satisfies BuildOptions;

export async function buildCommand(): Promise<void> {
  await build({
    ...SHARED,
    entryPoints: { instar: "src/cli/instar.ts", "range-worker": "src/node/threads/range-worker.ts" },
    outdir: "dist/bin",
    banner: { js: '"use strict"; const BUNDLE_URL = require("node:url").pathToFileURL(__filename).href;' },
  });
  writeFileSync("dist/bin/package.json", '{ "type": "commonjs" }\n');
  chmodSync("dist/bin/instar.js", 0o755);

  const { outputFiles } = await build({ ...SHARED, entryPoints: ["src/cli/main.ts"], write: false });
  const body = outputFiles[0].text.replace(/\bimport\(/g, "importPackage(");
  writeFileSync(`dist/bin/${BUNDLE.source}`, `(require, importPackage, BUNDLE_URL) => { "use strict"; ${body}\n}`);
  execFileSync(process.execPath, ["--import", "tsx", "tools/save-bytecode.ts"], { stdio: "pipe" });
}
