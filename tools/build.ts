// Makes `dist`: the library as modules with types, the command, `instar/web` as a plain script, and the studio.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildCommand } from "./build-command.ts";
import { buildStudio } from "./build-studio.ts";

rmSync("dist", { recursive: true, force: true });

await buildCommand();

await build({
  entryPoints: ["src/web/index.ts"],
  outfile: "dist/instar-web.js",
  bundle: true,
  minify: true,
  globalName: "Instar",
});

await buildStudio("dist/studio");

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
// `npm run typecheck` checks the types, which would take as long as all the rest.
execFileSync(process.execPath, [tsc, "--project", "tsconfig.build.json", "--noCheck"], { stdio: "inherit" });
// For the example page.
execFileSync(process.execPath, [
  "dist/bin/instar.js",
  "asm",
  "programs/chrysalis.iasm",
  "--strip",
  "-o",
  "dist/chrysalis.ibc",
]);
