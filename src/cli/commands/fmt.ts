import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { format } from "../../asm/print/format.ts";
import { decodeText, encodingWarnings } from "../../formats/text.ts";
import { readLimited } from "../../node/files.ts";
import { writeWhole } from "../../node/outputs.ts";
import { fileError } from "../../node/system-errors.ts";
import { about, InputError } from "../../vm/errors.ts";

const ASSEMBLY = /\.iasm$/i;

export function fmtCommand(instar: Command): void {
  instar
    .command("fmt")
    .description("lay out assembly in place; comments stay, and the bytecode does not change")
    .argument("<files...>", ".iasm files, or folders to search for them")
    .option("--check", "change nothing, and fail if a file would change")
    .action(async (given: string[], { check = false }: { check?: boolean }) => {
      for (const path of given.flatMap(filesAt)) {
        try {
          await formatFile(path, check);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          console.error(error.message);
          process.exitCode = 1;
        }
      }
    });
}

function filesAt(path: string): string[] {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
    const names = readdirSync(path, { recursive: true, encoding: "utf8" });
    return names
      .filter((name) => ASSEMBLY.test(name))
      .sort()
      .map((name) => join(path, name));
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

async function formatFile(path: string, isCheck: boolean): Promise<void> {
  const bytes = readLimited(path, "fileBytes");
  if (!ASSEMBLY.test(path)) throw new InputError("`fmt` lays out only assembly, whose name ends in .iasm", path);
  const text = about(path, () => decodeText(bytes));
  const [doubt] = encodingWarnings(bytes, text, path);
  if (doubt) throw new InputError(`${doubt}\n${path}: error: it is left as it is, since \`fmt\` could garble it`);
  const formatted = format(text, path);
  if (formatted === text) return;
  if (isCheck) throw new InputError("`instar fmt` would change its layout", path);
  await writeWhole(path, Buffer.from(bytes).includes("\r\n") ? formatted.replaceAll("\n", "\r\n") : formatted);
}
