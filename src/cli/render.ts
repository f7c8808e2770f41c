import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { loadBanks } from "../node/banks.ts";
import { STANDARD_OUTPUT } from "../node/outputs.ts";
import { type RenderReport, renderToFile } from "../node/render-to-file.ts";
import { ENDLESS_SECONDS, ENGINES } from "../render.ts";
import { toDecibels } from "../units/kit/scales.ts";
import { collect, FILE_HELP, open, positiveNumber, seedNumber } from "./common.ts";
import { withProgress } from "./progress.ts";

interface Flags {
  output: string;
  engine: keyof typeof ENGINES;
  seconds?: number;
  pcm16?: boolean;
  seed?: number;
  bank?: string[];
  sync?: string;
  picture?: string;
}

export function renderCommand(instar: Command): void {
  instar
    .command("render")
    .description("render to a stereo WAV file")
    .argument("<file>", FILE_HELP)
    .requiredOption("-o, --output <out.wav>", "the file to write, or - for standard output")
    .addOption(new Option("--engine <name>", "what runs the program").choices(Object.keys(ENGINES)).default("wasm"))
    .option(
      "--seconds <n>",
      `exactly this long (default: the score, or ${ENDLESS_SECONDS} if there is no end)`,
      positiveNumber,
    )
    .option("--pcm16", "write 16-bit integers instead of 32-bit floats")
    .option("--seed <n>", "in place of the program's own", seedNumber)
    .option("--bank <file>", "a WAV file as the bank, or gm.dls for sample oscillators; may be given twice", collect)
    .option("--sync <file>", "write the values of sync units, as raw 32-bit floats")
    .option("--picture <out.png>", "draw the waveform and spectrogram")
    .action(render);
}

async function render(path: string, { output, bank, sync, picture, ...options }: Flags): Promise<void> {
  const { program, paths } = open(path);
  const banks = await loadBanks(program, path, bank);
  const inputs = [...paths, ...banks.paths];
  const started = performance.now();
  const report = await withProgress("rendering", (onProgress) =>
    renderToFile(program, output, { ...options, ...banks, syncPath: sync, picturePath: picture, inputs, onProgress }),
  );
  for (const warning of report.warnings) console.error(`${path}: warning: ${warning}`);
  const place = output === STANDARD_OUTPUT ? "standard output" : resolve(output);
  console.error(`${place}: ${summarise(report, (performance.now() - started) / 1000)}`);
}

function summarise({ seconds, peak, loudness }: RenderReport, elapsedSeconds: number): string {
  const level = (value: number): string => (Number.isFinite(value) ? value.toFixed(1) : "-∞");
  const speed = (seconds / elapsedSeconds).toFixed(1);
  return `length ${seconds.toFixed(2)} s, peak ${level(toDecibels(peak))} dBFS, loudness ${level(loudness)} LUFS, speed ${speed}× real time`;
}
