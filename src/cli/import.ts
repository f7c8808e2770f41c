import type { Command } from "commander";
import { disassemble } from "../asm/disassemble.ts";
import { writeWhole } from "../node/outputs.ts";
import { FILE_HELP, open } from "./common.ts";

export function importCommand(instar: Command): void {
  instar
    .command("import")
    .description("turn another tool's file into assembly text, with its names and comments")
    .argument("<file>", FILE_HELP)
    .requiredOption("-o, --output <out.iasm>", "the file to write, or - for standard output")
    .action(async (path: string, { output }: { output: string }) => {
      const { program, remarks, paths } = open(path);
      await writeWhole(output, disassemble(program, remarks), paths);
    });
}
