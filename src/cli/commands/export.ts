import { extname, parse } from "node:path";
import { type Command, Option } from "commander";
import { exportC, exportWasm } from "../../export.ts";
import { exportMidi } from "../../export-midi.ts";
import { loadBanks } from "../../node/banks.ts";
import { writeWhole } from "../../node/outputs.ts";
import { SYSTEMS, type System } from "../../plugins/build/platforms.ts";
import type { PluginFormatName } from "../../plugins/export.ts";
import { about } from "../../vm/errors.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { ENDLESS_SECONDS, SEED_RANGE } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { bankOption, collectControl, FILE_HELP, open, positiveNumber, wholeNumber } from "../common.ts";

interface Flags {
  output: string;
  for?: PluginFormatName;
  bank?: string[];
  prefix?: string;
  seconds?: number;
  seed?: number;
  set?: Record<string, number>;
  target?: System;
  source?: boolean;
  inspect?: boolean;
}

const FILE_ENDINGS = ["c", "wasm", "mid"];
const PLUGIN_ENDINGS = ["clap", "vst3", "lv2"];
const PLUGIN_FLAGS = ["target", "source", "inspect"] as const;

export function exportCommand(instar: Command): void {
  instar
    .command("export")
    .description("make C, a WebAssembly module or a plug-in that plays it, or a MIDI file of its notes")
    .argument("<file>", FILE_HELP)
    .requiredOption(
      "-o, --output <out.c|out.wasm|out.lv2>",
      "what to write; also .clap, .vst3 or .mid, or with --for a folder",
    )
    .addOption(new Option("--for <engine>", "make a plug-in for a game's audio engine").choices(["fmod", "unity"]))
    .addOption(bankOption())
    .option("--prefix <name>", "what the names in the C start with (default: instar)")
    .option("--seconds <n>", `the length of the MIDI file (default: the score, or ${ENDLESS_SECONDS})`, positiveNumber)
    .option("--seed <n>", "for a MIDI file, in place of the program's own", wholeNumber(SEED_RANGE))
    .option("--set <control=value>", "for a MIDI file, hold a control; may be repeated", collectControl)
    .addOption(new Option("--target <system>", "the system that a plug-in is for (default: this one)").choices(SYSTEMS))
    .addOption(
      new Option("--source", "write a CMake project that builds the plug-in on any system").conflicts("target"),
    )
    .option("--inspect", "let `instar studio --attach` see inside the plug-in as it runs")
    .action(exportFile);
}

/** What is to be made: an output's ending, or an engine. */
function kindOf(flags: Flags, command: Command): string {
  const kind = flags.for ?? extname(flags.output).slice(1).toLowerCase();
  const endings = [...FILE_ENDINGS, ...PLUGIN_ENDINGS];
  if (!flags.for && !endings.includes(kind)) {
    const list = endings.map((ending) => `.${ending}`).join(", ");
    command.error(`error: the output's ending says what to make, and must be one of ${list}; or give --for`);
  }
  if (flags.prefix !== undefined && kind !== "c")
    command.error("error: --prefix is only for an output that ends in .c");
  if ((flags.seconds ?? flags.seed ?? flags.set) !== undefined && kind !== "mid") {
    command.error("error: --seconds, --seed and --set are only for an output that ends in .mid");
  }
  const misplaced = FILE_ENDINGS.includes(kind) && PLUGIN_FLAGS.find((flag) => flags[flag]);
  if (misplaced) command.error(`error: --${misplaced} is only for a plug-in`);
  return kind;
}

async function exportFile(path: string, flags: Flags, command: Command): Promise<void> {
  const kind = kindOf(flags, command);
  const { output, bank, prefix, seconds, seed, set, ...pluginFlags } = flags;
  const { program, paths } = open(path);
  const { paths: bankPaths, ...sounds } = await loadBanks(program, path, bank);
  const inputs = [...paths, ...bankPaths];
  if (kind === "mid") {
    const { bytes, warnings } = about(path, () => exportMidi(program, { ...sounds, seconds, seed, controls: set }));
    for (const warning of warnings) console.error(`${path}: warning: ${warning}`);
    return writeWhole(output, bytes, inputs);
  }
  if (!sounds.samples && anyHasTrait(verify(program).code, "reads-samples")) {
    console.error(`${path}: warning: its sample oscillators will be silent; give gm.dls with --bank`);
  }
  if (kind === "c") return writeWhole(output, exportC(program, { ...sounds, prefix }), inputs);
  if (kind === "wasm") return writeWhole(output, exportWasm(program, sounds), inputs);

  const { exportPlugin } = await import("../../plugins/export.ts");
  // An engine's folder may hold several plug-ins, so the input names this one.
  const { name } = parse(flags.for ? path : output);
  const id = await exportPlugin(program, output, {
    ...pluginFlags,
    ...sounds,
    format: kind as PluginFormatName,
    name,
    inputs,
  });
  console.error(`${output}: ${flags.source ? "a CMake project for " : ""}${id}`);
}
