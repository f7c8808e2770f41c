// Any file that Instar reads, as a program.
import { type AssembleOptions, type Assembly, assemble } from "./asm/assemble.ts";
import { formatDiagnostic } from "./asm/diagnostics.ts";
import { importSointu } from "./formats/sointu/import.ts";
import { decodeText } from "./formats/text.ts";
import { about, InputError } from "./vm/errors.ts";
import { isBytecode, readBytecode } from "./vm/ibc.ts";
import { pastLimit } from "./vm/limits.ts";
import type { Program } from "./vm/program.ts";
import type { Remarks } from "./vm/remarks.ts";

export interface Loaded {
  readonly program: Program;
  /** Each is ready to print. */
  readonly warnings: readonly string[];
  /** The comments of another tool's file. */
  readonly remarks?: Remarks;
  /** For assembly, where each unit came from. */
  readonly origins?: Assembly["origins"];
}

/** The format is known by the magic number or by the ending of `path`; anything else is assembly. */
export function load(content: Uint8Array | string, options: AssembleOptions = {}): Loaded {
  const { path = "<text>" } = options;
  const ending = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
  const excess = pastLimit("fileBytes", content.length);
  if (excess || !content.length) throw new InputError(excess ?? "the file is empty", path);
  if (typeof content !== "string" && (isBytecode(content) || ending === "ibc")) {
    return { program: about(path, () => readBytecode(content)), warnings: [] };
  }
  const text = typeof content === "string" ? content : about(path, () => decodeText(content));
  if (["yml", "yaml", "json"].includes(ending)) return importSointu(text, path);
  const { program, warnings, origins } = assemble(text, options);
  return { program, warnings: warnings.map(formatDiagnostic), origins };
}
