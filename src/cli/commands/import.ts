import type { Command } from "commander";
import { disassemble } from "../../asm/print/disassemble.ts";
import { writeWhole } from "../../node/outputs.ts";
import { ROWS_PER_BEAT_RANGE } from "../../vm/program/program.ts";
import { FILE_HELP, wholeNumber } from "../common.ts";
import { type MidiFlags, openAsScore, withMidiOptions } from "../midi.ts";

interface Flags extends MidiFlags {
  output: string;
  rowsPerBeat?: number;
}

export function importCommand(instar: Command): void {
  const command = instar
    .command("import")
    .description("turn another tool's file into assembly text, with its names and comments")
    .argument("<file>", FILE_HELP)
    .requiredOption("-o, --output <out.iasm>", "the file to write, or - for standard output");
  withMidiOptions(command)
    .option(
      "--rows-per-beat <n>",
      "the grid for MIDI notes (default: the coarsest that fits)",
      wholeNumber(ROWS_PER_BEAT_RANGE),
    )
    .action(async (path: string, { output, ...flags }: Flags) => {
      const { program, remarks, paths } = openAsScore(path, flags);
      await writeWhole(output, disassemble(program, remarks), paths);
    });
}
