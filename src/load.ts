// Any file that Instar reads, as a program.
import { type AssembleOptions, type Assembly, assemble } from "./asm/assemble.ts";
import { formatDiagnostic } from "./asm/diagnostics.ts";
import { is4klang } from "./formats/4klang/file.ts";
import { import4klang, import4klangSong } from "./formats/4klang/import.ts";
import { is4klangSong } from "./formats/4klang/song.ts";
import { isMidi } from "./formats/midi/file.ts";
import { arrangeGeneralMidi } from "./formats/midi/general-midi.ts";
import { toScore } from "./formats/midi/score.ts";
import { readMidi } from "./formats/midi/song.ts";
import { importSointu } from "./formats/sointu/import.ts";
import { decodingFiles } from "./formats/text.ts";
import { about, InputError } from "./vm/errors.ts";
import { isBytecode, readBytecode } from "./vm/ibc/file.ts";
import { pastLimit } from "./vm/program/limits.ts";
import type { Program } from "./vm/program/program.ts";
import type { Remarks } from "./vm/program/remarks.ts";

export interface Loaded {
  readonly program: Program;
  /** Each is ready to print. */
  readonly warnings: readonly string[];
  /** The comments of another tool's file. */
  readonly remarks?: Remarks;
  /** For assembly, where each unit came from. */
  readonly origins?: Assembly["origins"];
}

const ENDINGS = {
  bytecode: /\.ibc$/i,
  sointu: /\.(ya?ml|json)$/i,
  "4klang": /\.4k[ip]$/i,
  midi: /\.(midi?|kar|rmi)$/i,
};

type Format = keyof typeof ENDINGS | "assembly";

/** The format is known by the magic number or by the ending of `path`; anything else is assembly. */
export function formatOf(content: Uint8Array | string, path: string): Format {
  const excess = pastLimit("fileBytes", content.length);
  if (excess || !content.length) throw new InputError(excess ?? "the file is empty", path);
  const named = (Object.entries(ENDINGS).find(([, ending]) => ending.test(path))?.[0] ?? "assembly") as Format;
  if (typeof content === "string") return named === "sointu" ? named : "assembly";
  if (isBytecode(content)) return "bytecode";
  if (isMidi(content)) return "midi";
  return is4klang(content) ? "4klang" : named;
}

/** Reads any format. A MIDI file gets General MIDI instruments, and its notes become a score. */
export function load(content: Uint8Array | string, options: AssembleOptions = {}): Loaded {
  const { path = "<text>" } = options;
  const format = formatOf(content, path);
  if (typeof content === "string") return loadText(content, format, { ...options, path });
  if (format === "bytecode") return { program: about(path, () => readBytecode(content)), warnings: [] };
  if (format === "4klang") return import4klang(content, path);
  if (format === "midi") return toScore(arrangeGeneralMidi(readMidi(content, path)));
  return decodingFiles((decode) => loadText(decode(content, path), format, { ...options, path }));
}

function loadText(text: string, format: Format, options: AssembleOptions & { path: string }): Loaded {
  if (format === "sointu") return importSointu(text, options.path);
  if (is4klangSong(text)) return import4klangSong(text, options.path);
  const { program, warnings, origins } = assemble(text, options);
  return { program, warnings: warnings.map(formatDiagnostic), origins };
}
