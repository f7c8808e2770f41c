import type { Command } from "commander";
import { listing } from "../asm/listing.ts";
import { STANDARD_OUTPUT, writeWhole } from "../node/outputs.ts";
import { plural } from "../vm/errors.ts";
import { firstVoices } from "../vm/program.ts";
import { FILE_HELP, open } from "./common.ts";

export function checkCommand(instar: Command): void {
  instar
    .command("check")
    .description("report mistakes and warnings")
    .argument("<file>", FILE_HELP)
    .option("--list", "print each unit's bytes, real values and stack depth")
    .action(async (path: string, { list }: { list?: boolean }) => {
      const { program, origins } = open(path);
      if (list) await writeWhole(STANDARD_OUTPUT, listing(program, origins));
      const { instruments, opcodes } = program;
      const counts = [
        plural(instruments.length, "instrument"),
        plural(firstVoices(instruments)[instruments.length], "voice"),
        plural(opcodes.length - instruments.length, "unit"),
      ];
      console.error(`${path}: no mistakes in ${counts.join(", ")}`);
    });
}
