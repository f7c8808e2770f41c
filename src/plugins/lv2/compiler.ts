// Builds the plug-in's library with the user's C compiler.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError } from "../../node/system-errors.ts";
import { InputError } from "../../vm/errors.ts";

/** Fused multiplications would change the sound's last bits, and hidden names keep two plug-ins in one host apart. */
const FLAGS = ["-std=c99", "-O2", "-ffp-contract=off", "-fPIC", "-shared", "-fvisibility=hidden"];
const NO_COMPILER =
  "install one (Debian and Ubuntu: `apt install gcc`; Fedora: `dnf install gcc`; macOS: `xcode-select --install`), or name yours in CC";
const NO_HEADERS =
  "the C compiler cannot find LV2's headers; install them (Debian and Ubuntu: `apt install lv2-dev`; Fedora: `dnf install lv2-devel`; macOS: `brew install lv2`), or give their folder as CFLAGS=-IFOLDER";
const MESSAGE_LINES = 20;

function wordsOf(text?: string | null): string[] {
  return text?.match(/\S+/g) ?? [];
}

/** Returns what the compiler said, if it failed. No shell is involved, and the source goes through a pipe. */
function runCompiler(source: string, flags: readonly string[]): string | undefined {
  const [command = "cc", ...words] = wordsOf(process.env.CC);
  const { error, status, signal, stderr } = spawnSync(command, [...words, "-x", "c", "-", ...flags], {
    input: source,
    stdio: ["pipe", "ignore", "pipe"],
    encoding: "utf8",
  });
  if (error && status === null && !signal) {
    throw new InputError(`a plug-in needs a C compiler, and \`${command}\` cannot be run; ${NO_COMPILER}`);
  }
  if (status === 0) return undefined;
  return (
    stderr.trim().split("\n").slice(0, MESSAGE_LINES).join("\n") || `it ended with ${signal ?? `status ${status}`}`
  );
}

function makeScratchFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), "instar-lv2-"));
  } catch (error) {
    throw fileError(error, "write", tmpdir());
  }
}

export function compileLibrary(source: string): Uint8Array {
  const headerFlags = wordsOf(spawnSync("pkg-config", ["--cflags", "lv2"], { encoding: "utf8" }).stdout);
  const userFlags = [...headerFlags, ...wordsOf(process.env.CFLAGS)];
  if (runCompiler("#include <lv2/core/lv2.h>\n", [...userFlags, "-E"])?.includes("lv2/core/lv2.h")) {
    throw new InputError(NO_HEADERS);
  }
  const folder = makeScratchFolder();
  try {
    const library = join(folder, "plugin");
    const complaint = runCompiler(source, [...FLAGS, ...userFlags, "-o", library, "-lm"]);
    if (complaint) throw new InputError(`the C compiler failed:\n${complaint}`);
    return readFileSync(library);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
