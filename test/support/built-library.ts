// Points the tests' imports from `src` at `dist/lib`, which Node loads by itself.
// The test runner's own loader makes every use of an import a getter's call, and so slows the engines and the packer.
import { existsSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";

function resolveId(id, importer) {
  if (!importer || !id.startsWith(".")) return null;
  const inSource = relative("src", resolve(dirname(importer), id));
  const built = resolve("dist/lib", inSource.replace(/\.ts$/, ".js"));
  return !inSource.startsWith("..") && existsSync(built) ? built : null;
}

/** A project's settings. */
export function onBuiltLibrary(test) {
  return {
    plugins: [{ name: "built-library", enforce: "pre", resolveId }],
    test: { ...test, server: { deps: { external: [/\/dist\/lib\//] } } },
  };
}
