import { extname } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { exportC, exportWasm } from "../../export.ts";
import { exportMidi } from "../../export-midi.ts";
import { loadBanks } from "../../node/banks.ts";
import { writeWhole } from "../../node/outputs.ts";
import { exportLv2 } from "../../plugins/lv2/bundle.ts";
import { about } from "../../vm/errors.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { ENDLESS_SECONDS, SEED_RANGE } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { bankOption, FILE_HELP, open, positiveNumber, wholeNumber } from "../common.ts";

interface Flags {
  output: string;
  bank?: string[];
  prefix?: string;
  seconds?: number;
  seed?: number;
}

function endingOf(path: string): string {
  return extname(path).toLowerCase();
}

function outputPath(path: string): string {
  if ([".c", ".wasm", ".lv2", ".mid"].includes(endingOf(path))) return path;
  throw new InvalidArgumentError("Its ending says what to make, and must be .c, .wasm, .lv2 or .mid.");
}

export function exportCommand(instar: Command): void {
  instar
    .command("export")
    .description("make C, a WebAssembly module or an LV2 plug-in that plays it, or a MIDI file of its notes")
    .argument("<file>", FILE_HELP)
    .requiredOption("-o, --output <out.c|out.wasm|out.lv2>", "what to write", outputPath)
    .addOption(bankOption())
    .option("--prefix <name>", "what the names in the C start with (default: instar)")
    .option("--seconds <n>", `the length of the MIDI file (default: the score, or ${ENDLESS_SECONDS})`, positiveNumber)
    .option("--seed <n>", "for a MIDI file, in place of the program's own", wholeNumber(SEED_RANGE))
    .action(exportFile);
}

async function exportFile(
  path: string,
  { output, bank, prefix, seconds, seed }: Flags,
  command: Command,
): Promise<void> {
  const ending = endingOf(output);
  if (prefix !== undefined && ending !== ".c") command.error("error: --prefix is only for an output that ends in .c");
  if ((seconds ?? seed) !== undefined && ending !== ".mid") {
    command.error("error: --seconds and --seed are only for an output that ends in .mid");
  }
  const { program, paths } = open(path);
  const { paths: bankPaths, ...sounds } = await loadBanks(program, path, bank);
  const inputs = [...paths, ...bankPaths];
  if (ending === ".mid") {
    const { bytes, warnings } = about(path, () => exportMidi(program, { ...sounds, seconds, seed }));
    for (const warning of warnings) console.error(`${path}: warning: ${warning}`);
    return writeWhole(output, bytes, inputs);
  }
  if (!sounds.samples && anyHasTrait(verify(program).code, "reads-samples")) {
    console.error(`${path}: warning: its sample oscillators will be silent; give gm.dls with --bank`);
  }
  if (ending === ".lv2") console.error(`${output}: ${await exportLv2(program, output, { ...sounds, inputs })}`);
  else if (ending === ".c") await writeWhole(output, exportC(program, { ...sounds, prefix }), inputs);
  else await writeWhole(output, exportWasm(program, sounds), inputs);
}
