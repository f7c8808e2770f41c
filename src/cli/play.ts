import { unwatchFile, watchFile } from "node:fs";
import type { Command } from "commander";
import { missingSamples } from "../analysis/silence.ts";
import { loadBanks } from "../node/banks.ts";
import { Device } from "../node/device.ts";
import { createPlayer } from "../render.ts";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { withAudition } from "../vm/audition.ts";
import { InputError } from "../vm/errors.ts";
import { Resampler } from "../vm/resampler.ts";
import { FILE_HELP, type PlayingFlags, positiveNumber, withPlayingOptions } from "./common.ts";
import { type MidiFlags, openAsScore, withMidiOptions } from "./midi.ts";
import { Transport } from "./transport.ts";

interface Flags extends PlayingFlags, MidiFlags {
  seconds?: number;
  watch?: boolean;
  loop?: boolean;
  player?: string;
}

const CHUNK_FRAMES = 1024;
const POLL_MS = 100;

export function playCommand(instar: Command): void {
  const command = instar.command("play").description("play on the system's sound device").argument("<file>", FILE_HELP);
  withMidiOptions(withPlayingOptions(command))
    .option("--seconds <n>", "stop after this long", positiveNumber)
    .option("--loop", "start the score again when it ends")
    .option("--watch", "swap edits in as they are saved, and loop")
    .option("--player <command>", "a shell command that reads raw stereo 32-bit floats")
    .action(play);
}

async function read(path: string, { bank, ...flags }: Flags) {
  const loaded = openAsScore(path, flags);
  const banks = await loadBanks(loaded.program, path, bank);
  const lack = missingSamples(loaded.program, banks);
  if (lack) console.error(`${path}: warning: ${lack}`);
  return { program: withAudition(loaded.program), banks, paths: [...loaded.paths, ...banks.paths] };
}

/** Calls `reload` when a file changes, and then watches the files that it returns. Returns how to stop. */
function watchFiles(paths: readonly string[], reload: () => Promise<readonly string[] | undefined>): () => void {
  const watched = new Set<string>();
  // Polling follows a file that an editor replaces, which a watch on the file itself would lose.
  const watchAll = (more: readonly string[] = []): void => {
    for (const path of more.filter((candidate) => !watched.has(candidate))) {
      watched.add(path);
      watchFile(path, { interval: POLL_MS }, () => reload().then(watchAll));
    }
  };
  watchAll(paths);
  return () => {
    for (const path of watched) unwatchFile(path);
  };
}

async function play(path: string, flags: Flags): Promise<void> {
  const { engine, seed, set, rate = SAMPLE_RATE, seconds = Number.POSITIVE_INFINITY } = flags;
  const { program, banks, paths } = await read(path, flags);
  const onFault = ({ message }: { message: string }): void => transport.say(`${path}: warning: ${message}`);
  const player = createPlayer(program, { engine, seed, controls: set, ...banks, onFault });
  const loopIfWanted = (): void => {
    if ((flags.loop || flags.watch) && player.program.score.rows) player.loop();
  };
  loopIfWanted();
  const device = await Device.open(rate, flags.player);
  const transport = new Transport(player);
  transport.say(`playing ${path} through ${device.name}`);

  async function reload(): Promise<readonly string[] | undefined> {
    try {
      transport.clearLine();
      const edited = await read(path, flags);
      player.swap(edited.program, edited.banks);
      loopIfWanted();
      transport.say(`${path}: swapped in`);
      return edited.paths;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      transport.say(`${error.message}\n${path}: the last good version plays on`);
      return undefined;
    }
  }

  const stopWatching = watchFiles(flags.watch ? paths : [], reload);
  const resampler =
    rate === SAMPLE_RATE ? undefined : new Resampler(SAMPLE_RATE, rate, 2, (buffer) => player.fill(buffer));
  const chunk = new Float32Array(2 * CHUNK_FRAMES);
  try {
    for (let left = Math.round(seconds * rate); left > 0 && !transport.hasQuit && !player.ended; ) {
      let audio = chunk.subarray(0, 2 * Math.min(CHUNK_FRAMES, left));
      if (transport.isPaused) audio.fill(0);
      else if (resampler) resampler.fill(audio);
      else audio = audio.subarray(0, 2 * player.render(audio));
      if (!transport.isPaused) left -= audio.length / 2;
      transport.draw();
      if (!(await device.write(audio))) break;
    }
  } finally {
    stopWatching();
    transport.close();
    await device.close();
  }
}
