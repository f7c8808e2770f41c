// Gathers the VS Code extension in `dist/vscode`, from where `npm run vsix` packages it.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { build } from "esbuild";

const FOLDER = "dist/vscode";
const COPIED = [
  "LICENSE",
  "dist/bin/language-server.js",
  "editors/instar.tmLanguage.json",
  "editors/language-configuration.json",
];

await build({
  entryPoints: ["editors/extension.mts"],
  outdir: FOLDER,
  bundle: true,
  minify: true,
  external: ["vscode"],
  format: "cjs",
  platform: "node",
});
for (const path of COPIED) copyFileSync(path, `${FOLDER}/${basename(path)}`);

// The manifest in `editors` names no script, so that a plain copy of that folder still gives the highlighting.
const manifest = JSON.parse(readFileSync("editors/package.json", "utf8"));
const files = ["extension.js", ...COPIED.map((path) => basename(path))];
writeFileSync(`${FOLDER}/package.json`, JSON.stringify({ ...manifest, main: "extension.js", files }, undefined, 2));
