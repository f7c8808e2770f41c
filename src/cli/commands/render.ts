import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { SweepPart } from "../../analysis/sweep.ts";
import { loopLengthOf, perform } from "../../formats/midi/perform.ts";
import { loadBanks } from "../../node/banks.ts";
import { STANDARD_OUTPUT } from "../../node/outputs.ts";
import { type RenderReport, renderToFile } from "../../node/render-to-file.ts";
import { toDecibels } from "../../units/kit/scales.ts";
import { InputError } from "../../vm/errors.ts";
import { ENDLESS_SECONDS } from "../../vm/program/program.ts";
import { FILE_HELP, type PlayingFlags, positiveNumber, wholeNumber, withPlayingOptions } from "../common.ts";
import { type MidiFlags, openWithMidi, withMidiOptions } from "../midi.ts";
import { withProgress } from "../progress.ts";
import { renderSeveral } from "../render-several.ts";

interface Flags extends PlayingFlags, MidiFlags {
  output: string;
  seconds?: number;
  loop?: boolean;
  pcm16?: boolean;
  sweep?: string;
  stems?: string;
  sync?: string;
  picture?: string;
  threads: number;
}

const THREAD_RANGE = { min: 1, max: 64 };

export function renderCommand(instar: Command): void {
  const command = instar
    .command("render")
    .description("render to a stereo WAV file")
    .argument("<files...>", FILE_HELP)
    .requiredOption(
      "-o, --output <out.wav>",
      "the file to write, or - for standard output; for several files, a folder",
    );
  withMidiOptions(withPlayingOptions(command))
    .option(
      "--seconds <n>",
      `exactly this long (default: the score, or ${ENDLESS_SECONDS} if there is no end)`,
      positiveNumber,
    )
    .addOption(new Option("--loop", "fold the tails into the start, and mark the file as a loop").conflicts("sweep"))
    .option("--pcm16", "write 16-bit integers instead of 32-bit floats")
    .option("--sweep <control>", "take a control from 0 to 1 over the render, and report the levels along it")
    .option("--stems <folder>", "also write each instrument alone, through the effects")
    .option("--sync <file>", "write the values of sync units, as raw 32-bit floats")
    .option("--picture <out.png>", "draw the waveform and spectrogram")
    .option("--threads <n>", "the most threads to use; the bytes are the same", wholeNumber(THREAD_RANGE), 1)
    .action((paths: string[], flags: Flags) =>
      paths.length > 1 ? renderSeveral(paths, flags, command) : render(paths[0], flags),
    );
}

async function render(path: string, { output, bank, set, stems, sync, picture, ...flags }: Flags): Promise<void> {
  const { program, paths, arrangement, origins } = openWithMidi(path, flags);
  const midi = arrangement && perform(arrangement, [...Object.keys(set ?? {}), flags.sweep ?? ""]);
  if (arrangement && flags.loop) {
    if (flags.seconds)
      throw new InputError("a MIDI file loops at the end of its last bar, so leave out --seconds", path);
    flags.seconds = loopLengthOf(arrangement);
  }
  const banks = await loadBanks(program, path, bank);
  const files = { stemsPath: stems, syncPath: sync, picturePath: picture, inputs: [...paths, ...banks.paths] };
  const started = performance.now();
  const report = await withProgress("rendering", (onProgress) =>
    renderToFile(program, output, { ...midi, ...flags, ...banks, ...files, controls: set, origins, onProgress }),
  );
  for (const warning of report.warnings) console.error(`${path}: warning: ${warning}`);
  if (report.sweep) console.error(sweepTable(flags.sweep as string, report.sweep));
  const place = output === STANDARD_OUTPUT ? "standard output" : resolve(output);
  console.error(`${place}: ${summarise(report, (performance.now() - started) / 1000)}`);
}

function level(decibels: number): string {
  return Number.isFinite(decibels) ? decibels.toFixed(1) : "-∞";
}

function sweepTable(control: string, parts: readonly SweepPart[]): string {
  const row = (...[range, peak, loudness, note = ""]: string[]): string =>
    `${range.padEnd(14)}${peak.padStart(10)}${loudness.padStart(8)}  ${note}`.trimEnd();
  const rows = parts.map(({ from, to, peak, loudness }) =>
    row(`${from.toFixed(2)} to ${to.toFixed(2)}`, level(toDecibels(peak)), level(loudness), peak > 1 ? "clips" : ""),
  );
  return [row(control, "peak dBFS", "LUFS"), ...rows].join("\n");
}

function summarise({ seconds, peak, loudness }: RenderReport, elapsedSeconds: number): string {
  const speed = (seconds / elapsedSeconds).toFixed(1);
  return `length ${seconds.toFixed(2)} s, peak ${level(toDecibels(peak))} dBFS, loudness ${level(loudness)} LUFS, speed ${speed}× real time`;
}
