// Makes `dist`: the library as modules with types, the command, `instar/web` as a plain script, and the studio.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildCommand } from "./build-command.ts";
import { buildStudio } from "./build-studio.ts";

rmSync("dist", { recursive: true, force: true });

// The library takes longest, so it is compiled beside the rest. Checking types is left to `npm run typecheck`.
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const library = spawn(process.execPath, [tsc, "--project", "tsconfig.build.json", "--noCheck"], { stdio: "inherit" });
const libraryEnded = once(library, "close");

await buildCommand();

await build({
  entryPoints: ["src/web/index.ts"],
  outfile: "dist/instar-web.js",
  bundle: true,
  minify: true,
  globalName: "Instar",
});

copyFileSync("src/vite/client.d.ts", "dist/client.d.ts");

await buildStudio("dist/studio");

await build({
  entryPoints: { attach: "src/studio/attach/main.ts" },
  outdir: "dist/attach",
  bundle: true,
  minify: true,
});
copyFileSync("src/studio/attach/index.html", "dist/attach/index.html");

// For the example page.
execFileSync(process.execPath, [
  "dist/bin/instar.js",
  "asm",
  "programs/chrysalis.iasm",
  "--strip",
  "-o",
  "dist/chrysalis.ibc",
]);

const [status] = await libraryEnded;
if (status !== 0) throw new Error("tsc could not compile the library");
