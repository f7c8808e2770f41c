import { extname } from "node:path";
import type { Command } from "commander";
import { missingSamples } from "../../analysis/silence.ts";
import { loadBanks } from "../../node/banks.ts";
import { withOutputs } from "../../node/outputs.ts";
import { DEFAULT_EFFORT, MOST_EFFORT, MOST_NATIVE_SECONDS } from "../../pack/effort.ts";
import type { PackOptions } from "../../pack.ts";
import { InputError } from "../../vm/errors.ts";
import { SEED_RANGE } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import { collect, collectControl, FILE_HELP, open, type PlayingFlags, wholeNumber } from "../common.ts";
import { withProgress } from "../progress.ts";

export interface PackingFlags extends Pick<PlayingFlags, "seed" | "set" | "bank"> {
  effort: number;
  budget?: number;
  timeline?: boolean;
  ascii?: boolean;
  unroll?: boolean;
  pcm16?: boolean;
  blocks?: boolean;
  rowSync?: boolean;
  seconds?: number;
}

const FORMATS: Record<string, PackOptions["format"]> = { ".js": "js", ".html": "html", ".htm": "html", ".asm": "asm" };

export function withPackingOptions(command: Command): Command {
  return command
    .argument("<file>", FILE_HELP)
    .option("--seed <n>", "in place of the program's own", wholeNumber(SEED_RANGE))
    .option("--set <control=value>", "start a control at a value, and stop it wandering", collectControl)
    .option("--bank <file>", "a WAV file as the bank, or gm.dls; what is read of it is embedded", collect)
    .option(
      "--effort <n>",
      "how long to search; 0 is at once",
      wholeNumber({ min: 0, max: MOST_EFFORT }),
      DEFAULT_EFFORT,
    )
    .option("--budget <bytes>", "fail if it takes more", wholeNumber({ min: 1, max: Number.MAX_SAFE_INTEGER }))
    .option("--unroll", "spend about 70 bytes on speed, even if the program is light")
    .option("--no-unroll", "keep the smallest player, even if it may be slower than real time")
    .option("--timeline", "let a demo read rows, notes and sync values")
    .option("--ascii", "keep a page to ASCII, for a server that declares UTF-8")
    .option("--pcm16", "for x86: write 16-bit samples, and not floats")
    .option("--blocks", "for x86: add an entry that renders block by block")
    .option(
      "--seconds <n>",
      "for x86: the most that su_render_song renders",
      wholeNumber({ min: 1, max: MOST_NATIVE_SECONDS }),
    )
    .option("--row-sync", "for x86: put the row before the sync values in syncBuf");
}

export async function openForPacking(path: string, flags: PackingFlags, format: PackOptions["format"]) {
  const { bank, set, seed, effort, timeline, ascii, unroll, pcm16, blocks, rowSync, seconds } = flags;
  const { program, paths } = open(path);
  const { paths: bankPaths, ...sounds } = await loadBanks(program, path, bank);
  const lack = missingSamples(verify(program).code, sounds);
  if (lack && format !== "asm") console.error(`${path}: warning: ${lack}`);
  return {
    program,
    inputs: [...paths, ...bankPaths],
    options: {
      ...sounds,
      controls: set,
      seed,
      effort,
      timeline,
      ascii,
      unroll,
      pcm16,
      blocks,
      rowSync,
      seconds,
      format,
    },
  };
}

export function checkBudget(size: number, budget = Number.POSITIVE_INFINITY): void {
  if (size > budget) {
    throw new InputError(`it takes ${size} bytes, which is ${size - budget} over the budget of ${budget}`);
  }
}

export function packCommand(instar: Command): void {
  withPackingOptions(instar.command("pack").description("make the smallest self-contained player"))
    .option("--fast", "spend bytes on a player several times faster")
    .requiredOption(
      "-o, --output <out.js|out.html|out.asm>",
      "a plain script, a page that plays at a click, or x86 for NASM with its .h",
    )
    .action(async (path: string, flags: PackingFlags & { output: string; fast?: boolean }, command: Command) => {
      const format = FORMATS[extname(flags.output).toLowerCase()];
      if (!format) command.error("error: the output must end in .js, .html or .asm");
      const { program, inputs, options } = await openForPacking(path, flags, format);
      const { pack } = await import("../../pack.ts");
      await withOutputs(inputs, async (outputs) => {
        const output = outputs.open(flags.output);
        const headerOutput = format === "asm" && outputs.open(flags.output.replace(/asm$/i, "h"));
        const { bytes, header, size, notes } = await withProgress("packing", (onProgress) =>
          pack(program, { ...options, fast: flags.fast, onProgress }),
        );
        for (const note of notes) console.error(`${path}: note: ${note}`);
        checkBudget(size, flags.budget);
        await output.write(bytes);
        if (headerOutput) await headerOutput.write(new TextEncoder().encode(header));
        const sizes = {
          js: `${bytes.length} bytes, ${size} after deflate`,
          html: `${size} bytes`,
          asm: `about ${size} bytes after Crinkler`,
        };
        console.error(`${flags.output}: ${sizes[format]}`);
      });
    });
}
