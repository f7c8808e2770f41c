// The plug-in for Vite: importing an `.iasm` file gives a piece that `play` takes, compiled already.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "vite";
import { AssemblyError } from "../asm/diagnostics.ts";
import { loadBanks } from "../node/banks.ts";
import { loadFile } from "../node/files.ts";
import { InputError } from "../vm/errors.ts";
import { verify } from "../vm/program/verify.ts";
import { precompile, printData } from "./precompile.ts";

export interface ViteOptions {
  /** Keeps the compiler in `instar/web`, for a page that also plays bytecode or programs. */
  readonly compiler?: boolean;
  /** Paths from the project's root: `gm.dls`, or a WAV file that takes the place of every piece's bank. */
  readonly banks?: readonly string[];
}

const WITHOUT_COMPILER = fileURLToPath(new URL("../web/without-compiler.js", import.meta.url));

/** Every version of the module gives the one object that the page has, so whatever plays it can follow the edits. */
const ACCEPT_EDITS = `
if (import.meta.hot) {
  piece = Object.assign((import.meta.hot.data.piece ??= { edits: new EventTarget() }), piece);
  piece.edits.dispatchEvent(new Event("edit"));
  import.meta.hot.accept();
}`;

/** Vite has forward slashes on every system. */
function asVitePath(path: string): string {
  return resolve(path).replaceAll("\\", "/");
}

/** Vite's overlay shows the message, and opens the editor at the place. The stack would only show Instar's insides. */
function reportOf(error: InputError): {
  message: string;
  stack: string;
  loc?: { file: string; line: number; column: number };
} {
  const span = error instanceof AssemblyError && error.diagnostics.find(({ severity }) => severity === "error")?.span;
  const loc = span ? { file: span.file.path, line: span.line, column: span.column } : undefined;
  return { message: error.message, stack: "", loc };
}

export function instar({ compiler = false, banks = [] }: ViteOptions = {}): Plugin {
  let root = "";
  /** The pieces that do not build. Vite knows only what a piece included when it last did. */
  const failing = new Set<string>();

  return {
    name: "instar",

    config: () => ({ resolve: { alias: compiler ? [] : [{ find: /^instar\/web$/, replacement: WITHOUT_COMPILER }] } }),

    configResolved(config) {
      root = config.root;
    },

    async load(id) {
      if (!/\.iasm$/i.test(id)) return undefined;
      try {
        const { program, warnings, paths } = loadFile(id);
        const sounds = await loadBanks(
          program,
          id,
          banks.map((path) => resolve(root, path)),
        );
        for (const path of [...paths.slice(1), ...sounds.paths]) this.addWatchFile(asVitePath(path));
        for (const warning of warnings) this.warn(warning);
        const data = printData(precompile(verify(program), sounds));
        failing.delete(id);
        return { code: `let piece = ${data};${ACCEPT_EDITS}\nexport default piece;\n`, map: null, moduleType: "js" };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        failing.add(id);
        return this.error(reportOf(error));
      }
    },

    /** Any file of music may be the one that mends a piece. */
    hotUpdate({ file, modules }) {
      if (!failing.size || !/\.(iasm|wav)$/i.test(file)) return undefined;
      const retried = [...failing].flatMap((id) => this.environment.moduleGraph.getModuleById(id) ?? []);
      // A page that failed to load has no module that could accept the edit.
      if (retried.some(({ isSelfAccepting }) => !isSelfAccepting)) this.environment.hot.send({ type: "full-reload" });
      return [...new Set([...modules, ...retried])];
    },
  };
}

export default instar;
