import type { Command } from "commander";
import { disassemble } from "../../asm/print/disassemble.ts";
import { STANDARD_OUTPUT, writeWhole } from "../../node/outputs.ts";
import { FILE_HELP, open } from "../common.ts";

export function disasmCommand(instar: Command): void {
  instar
    .command("disasm")
    .description("print assembly text that assembles to the same bytes")
    .argument("<file>", FILE_HELP)
    .action((path: string) => writeWhole(STANDARD_OUTPUT, disassemble(open(path).program)));
}
