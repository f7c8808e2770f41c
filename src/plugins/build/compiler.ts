// Builds a plug-in's library with the user's C compiler.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writing } from "../../node/system-errors.ts";
import { InputError } from "../../vm/errors.ts";
import { LIBRARY_ENDINGS, type System, thisSystem } from "./platforms.ts";

/** Fused multiplications would change the sound's last bits, and hidden names keep two plug-ins in one host apart. */
const FLAGS = ["-std=c99", "-O2", "-ffp-contract=off", "-shared", "-fvisibility=hidden"];
/** A Windows host does not have MinGW's own libraries. */
const SYSTEM_FLAGS: Record<System, string[]> = { windows: ["-static"], macos: ["-fPIC"], linux: ["-fPIC"] };
/** How each system's libraries start, in hexadecimal. */
const SIGNATURES: Record<System, RegExp> = { windows: /^4d5a/, macos: /^(cffaedfe|cafebabe)/, linux: /^7f454c46/ };
const MESSAGE_LINES = 20;

interface Compiler {
  readonly command: string;
  readonly installLine: string;
}

/** By the user's system, and then the plug-in's. */
const COMPILERS: Record<System, Partial<Record<System, Compiler>>> = {
  windows: { windows: { command: "gcc", installLine: "`winget install BrechtSanders.WinLibs.POSIX.UCRT`" } },
  macos: {
    macos: { command: "cc", installLine: "`xcode-select --install`" },
    windows: { command: "x86_64-w64-mingw32-gcc", installLine: "`brew install mingw-w64`" },
  },
  linux: {
    linux: { command: "cc", installLine: "`apt install gcc` or `dnf install gcc`" },
    windows: {
      command: "x86_64-w64-mingw32-gcc",
      installLine: "`apt install gcc-mingw-w64-x86-64` or `dnf install mingw64-gcc`",
    },
  },
};

/** The whole is one word if it is a file, such as one in `Program Files`. */
function wordsOf(text = ""): string[] {
  return existsSync(text) ? [text] : (text.match(/\S+/g) ?? []);
}

function runCompiler(system: System, words: readonly string[]): void {
  const usual = COMPILERS[thisSystem()][system];
  const [command = usual?.command, ...options] = wordsOf(process.env.CC);
  const advice = `${usual ? `install one with ${usual.installLine}, ` : ""}name one in CC, or write a CMake project with --source`;
  if (!command) throw new InputError(`no compiler is known that builds for ${system} here; ${advice}`);
  const { error, status, signal, stderr } = spawnSync(command, [...options, ...words], {
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
  });
  if (error && status === null && !signal) {
    throw new InputError(`a plug-in needs a C compiler, and \`${command}\` cannot be run; ${advice}`);
  }
  if (status === 0) return;
  const complaint = stderr.trim().split("\n").slice(0, MESSAGE_LINES).join("\n");
  throw new InputError(`the C compiler failed:\n${complaint || `it ended with ${signal ?? `status ${status}`}`}`);
}

export function compileLibrary(source: string, system: System): Uint8Array {
  const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), "instar-plugin-")));
  try {
    // MinGW would add `.exe` to a name that has no ending.
    const [input, output] = ["c", LIBRARY_ENDINGS[system]].map((ending) => join(folder, `plugin.${ending}`));
    writing(input, () => writeFileSync(input, source));
    runCompiler(system, [
      input,
      ...FLAGS,
      ...SYSTEM_FLAGS[system],
      ...wordsOf(process.env.CFLAGS),
      "-o",
      output,
      "-lm",
    ]);
    const library = existsSync(output) ? readFileSync(output) : undefined;
    if (library && SIGNATURES[system].test(library.toString("hex", 0, 4))) return library;
    throw new InputError(`the C compiler made no library for ${system}; check CC and CFLAGS`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
