// Writes the source files that are derived from others: the lifted ticks, and the library, the C and the web threads as text.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { buildSync } from "esbuild";
import { lift } from "./lift/lift.ts";
import { SubsetError } from "./lift/source.ts";

const BANNER = "// Made by `npm run generate`. Do not edit.";

function writeLifted(): void {
  // Engines parse JSON faster than the same data as code.
  const json = JSON.stringify(
    lift([
      "src/units/registry.ts",
      "src/units/kit/routines.ts",
      "src/units/routines/formulas.ts",
      "src/compile/standalone/routines/calls.ts",
      "src/compile/standalone/routines/rendering.ts",
      "src/plugins/core/routines.ts",
    ]),
  );
  const lines = [BANNER, 'import type { Lifted } from "./syntax.ts";'];
  lines.push(`export const lifted: Lifted = JSON.parse(${JSON.stringify(json)});\n`);
  writeFileSync("src/kernel/lifted.generated.ts", lines.join("\n"));
}

function writeLibrary(): void {
  const entries = readdirSync("programs/lib")
    .filter((file) => file.endsWith(".iasm"))
    .map((file) => [basename(file, ".iasm"), readFileSync(`programs/lib/${file}`, "utf8")]);
  const declaration = "export const standardLibrary: ReadonlyMap<string, string>";
  writeFileSync(
    "src/asm/expand/library.generated.ts",
    `${BANNER}\n${declaration} = new Map(${JSON.stringify(entries)});\n`,
  );
}

/** Each C file of a folder becomes a string with its name. */
function writeCSources(folder: string): void {
  const lines = readdirSync(folder)
    .filter((file) => file.endsWith(".c"))
    .map(
      (file) =>
        `export const ${basename(file, ".c")}Source: string = ${JSON.stringify(readFileSync(`${folder}/${file}`, "utf8"))};`,
    );
  writeFileSync(`${folder}/sources.generated.ts`, `${[BANNER, ...lines].join("\n")}\n`);
}

function writePluginFiles(): void {
  const entries = readdirSync("src/plugins", { recursive: true, encoding: "utf8" })
    .filter((path) => /\.(c|h|cs)$/.test(path))
    .map((path) => [path.replaceAll("\\", "/"), readFileSync(`src/plugins/${path}`, "utf8")]);
  const declaration = "export const pluginFiles: Readonly<Record<string, string>>";
  writeFileSync(
    "src/plugins/sources.generated.ts",
    `${BANNER}\n${declaration} = ${JSON.stringify(Object.fromEntries(entries))};\n`,
  );
}

function writeWebThreads(): void {
  const bundled = (entry: string): string =>
    JSON.stringify(
      buildSync({ entryPoints: [`src/web/${entry}.ts`], bundle: true, minify: true, write: false, target: "es2022" })
        .outputFiles[0].text,
    );
  const lines = [
    BANNER,
    `export const workerSource: string = ${bundled("compile-worker")};`,
    `export const workletSource: string = ${bundled("worklet")};`,
  ];
  writeFileSync("src/web/sources.generated.ts", `${lines.join("\n")}\n`);
}

try {
  writeLifted();
  writeLibrary();
  writeCSources("src/compile/targets/c");
  writePluginFiles();
  writeWebThreads();
} catch (error) {
  if (!(error instanceof SubsetError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
