// Runs the command's bundle from V8's bytecode for it, which the build has saved. Parsing is a fifth of a short run.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";

export const BUNDLE = { source: "main.js", bytecode: "main.bytecode" };

export interface Bundle {
  readonly script: Script;
  run(): void;
}

/** Another version of V8 ignores the bytecode, and parses the source. */
export function loadBundle(folder: URL): Bundle {
  const [source, bytecode] = [new URL(BUNDLE.source, folder), new URL(BUNDLE.bytecode, folder)];
  const script = new Script(readFileSync(source, "utf8"), {
    filename: source.href,
    cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
  });
  // A script can neither require nor import by itself.
  const run = (): void => script.runInThisContext()(createRequire(source), (name: string) => import(name), source.href);
  return { script, run };
}
