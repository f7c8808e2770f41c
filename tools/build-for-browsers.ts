// Zopfli and Roadroller as modules that any bundler can take. The `browser` field of package.json puts them in place.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import manifest from "../package.json" with { type: "json" };

const LICENCES = {
  "@gfx/zopfli": ["@gfx/zopfli/LICENSE.md", "base64-js/LICENSE"],
  roadroller: ["roadroller/LICENSE.txt"],
};

const withoutNode: Plugin = {
  name: "without-node",
  setup({ onResolve, onLoad }) {
    // They ask for these only when they run in Node, but a bundler looks for them all the same.
    onResolve({ filter: /^(fs|path|perf_hooks)$/ }, ({ path }) => ({ path, namespace: "empty" }));
    onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
    // Zopfli's runtime exports itself only in Node, and its wrapper would wait for it for ever in a browser.
    onLoad({ filter: /libzopfli\.js$/ }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8")}\nmodule.exports = Module;`,
    }));
  },
};

export async function buildForBrowsers(): Promise<void> {
  for (const [name, licences] of Object.entries(LICENCES)) {
    await build({
      entryPoints: [fileURLToPath(import.meta.resolve(name))],
      outfile: manifest.browser[name as keyof typeof LICENCES],
      bundle: true,
      minify: true,
      format: "esm",
      target: "es2022",
      plugins: [withoutNode],
      banner: { js: `/*\n${licences.map((file) => readFileSync(`node_modules/${file}`, "utf8")).join("\n")}*/` },
    });
  }
}
