import type { Command } from "commander";
import { missingSamples } from "../../analysis/silence.ts";
import { loadBanks } from "../../node/banks.ts";
import { Device } from "../../node/sound/device.ts";
import { createPlayer } from "../../render.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { InputError } from "../../vm/errors.ts";
import { Resampler } from "../../vm/player/resampler.ts";
import { withAudition } from "../../vm/program/audition.ts";
import { verify } from "../../vm/program/verify.ts";
import { FILE_HELP, type PlayingFlags, positiveNumber, withPlayingOptions } from "../common.ts";
import { type MidiFlags, openAsScore, withMidiOptions } from "../midi.ts";
import { Transport } from "../transport.ts";
import { watchFiles } from "../watch.ts";

interface Flags extends PlayingFlags, MidiFlags {
  seconds?: number;
  watch?: boolean;
  loop?: boolean;
  player?: string;
}

const CHUNK_FRAMES = 1024;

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
  const { program, code } = withAudition(verify(loaded.program));
  const lack = missingSamples(code, banks);
  if (lack) console.error(`${path}: warning: ${lack}`);
  return { program, banks, paths: [...loaded.paths, ...banks.paths] };
}

async function play(path: string, flags: Flags): Promise<void> {
  const { engine, seed, set, rate = SAMPLE_RATE, seconds = Number.POSITIVE_INFINITY } = flags;
  const began = Date.now();
  const { program, banks, paths } = await read(path, flags);
  const onFault = ({ message }: { message: string }): void => transport.say(`${path}: warning: ${message}`);
  const player = createPlayer(program, { engine, seed, controls: set, ...banks, onFault });
  const loopIfWanted = (): void => {
    if ((flags.loop || flags.watch) && player.program.score.rows) player.loop();
  };
  loopIfWanted();
  const announce = (): void => transport.say(`playing ${path} through ${device.name}`);
  const device = await Device.open(rate, { command: flags.player, onSwitch: announce });
  const transport = new Transport(player);
  announce();

  async function reload(): Promise<readonly string[]> {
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
      // The mistake may be in a file that was not included before.
      return error.place ? [error.place.replace(/(:\d+)+$/, "")] : [];
    }
  }

  const stop = new AbortController();
  const watching = flags.watch && watchFiles({ paths, began }, reload, stop.signal);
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
    stop.abort();
    await watching;
    transport.close();
    await device.close();
  }
}
