import type { Command } from "commander";
import { writeWhole } from "../../node/outputs.ts";
import { writeBytecode } from "../../vm/ibc/file.ts";
import { stripNames } from "../../vm/program/program.ts";
import { FILE_HELP, open } from "../common.ts";

export function asmCommand(instar: Command): void {
  instar
    .command("asm")
    .description("make bytecode")
    .argument("<file>", FILE_HELP)
    .requiredOption("-o, --output <out.ibc>", "the file to write")
    .option("--strip", "leave out the title and the names of instruments, labels and patterns")
    .action(async (path: string, { output, strip }: { output: string; strip?: boolean }) => {
      const { program, paths } = open(path);
      await writeWhole(output, writeBytecode(strip ? stripNames(program) : program), paths);
    });
}
