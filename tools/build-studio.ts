// Builds the studio as static files that also work when opened from disk, where a page may load only plain scripts.
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build as bundle } from "esbuild";
import { build, type Plugin } from "vite";
import { buildForBrowsers } from "./build-for-browsers.ts";

const SOURCE = "src/studio";
const ASSETS = "virtual:studio-assets";

async function threadSources(): Promise<Record<string, string>> {
  const { outputFiles } = await bundle({
    entryPoints: [`${SOURCE}/threads/*.ts`],
    outdir: "threads",
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
  });
  return Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path, ".js"), text]));
}

function pieces(): Record<string, string> {
  const names = readdirSync("programs").filter((name) => name.endsWith(".iasm"));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join("programs", name), "utf8")]));
}

/** The module that `assets.d.ts` declares. */
const assets: Plugin = {
  name: "studio-assets",
  resolveId: (id) => (id === ASSETS ? id : undefined),
  async load(id) {
    if (id !== ASSETS) return undefined;
    return `export const threads = ${JSON.stringify(await threadSources())}, pieces = ${JSON.stringify(pieces())};`;
  },
};

export async function buildStudio(folder: string): Promise<void> {
  await buildForBrowsers();
  await build({
    configFile: false,
    logLevel: "warn",
    plugins: [assets],
    build: {
      outDir: resolve(folder),
      reportCompressedSize: false,
      // On a busy machine it would advise whoever installs the package to profile the build.
      rolldownOptions: { checks: { bundlerTimings: false } },
      lib: {
        entry: `${SOURCE}/main.ts`,
        formats: ["iife"],
        name: "studio",
        fileName: () => "studio.js",
        cssFileName: "studio",
      },
    },
  });
  copyFileSync(join(SOURCE, "index.html"), join(folder, "index.html"));
}
