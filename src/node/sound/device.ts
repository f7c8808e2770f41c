// Sound out, through the first player that works.
import { setTimeout } from "node:timers/promises";
import { InputError } from "../../vm/errors.ts";
import { knownPlayers, type PlayerCommand, PlayerProcess, shellPlayer } from "./players.ts";

/** node-web-audio-api cannot load without it. */
const WINDOWS_ADVICE = "Check that the Visual C++ runtime is there (`winget install Microsoft.VCRedist.2015+.x64`). ";
const ADVICE =
  (process.platform === "win32" ? WINDOWS_ADVICE : "") +
  "Check that other programs can play. Install one of PulseAudio's pacat, PipeWire's pw-cat, ALSA's aplay, SoX or " +
  "FFmpeg's ffplay; or name a player with --player; or write a file with `instar render`.";

/** How far ahead of the clock a player is fed. A pipe would take most of a second, and keys and edits would lag by that. */
const LEAD_SECONDS = 0.25;
/** A player that fails this early may have played nothing, so the next one starts from the beginning. */
const OPENING_SECONDS = 5;

export interface DeviceOptions {
  /** A shell command to use instead of the known players. */
  readonly command?: string;
  /** Called when a player has failed, and another has taken over. */
  readonly onSwitch: () => void;
}

export class Device {
  private player!: PlayerProcess;
  private readonly failures = new Set<string>();
  /** All that has been written, until there is more than `OPENING_SECONDS` of it. */
  private readonly opening: Float32Array[] = [];
  private writtenSeconds = 0;
  /** When the player will have played what it has, in seconds on the clock of `performance`. */
  private dryAt = 0;

  private constructor(
    private readonly rate: number,
    private readonly untried: PlayerCommand[],
    private readonly onSwitch: DeviceOptions["onSwitch"],
  ) {}

  static async open(rate: number, { command, onSwitch }: DeviceOptions): Promise<Device> {
    const device = new Device(rate, command ? [shellPlayer(command)] : knownPlayers(rate), onSwitch);
    await device.findPlayer();
    return device;
  }

  get name(): string {
    return this.player.command.name;
  }

  /** Resolves when it is time for more; with false if the player has finished and wants none. */
  async write(audio: Float32Array): Promise<boolean> {
    const copy = audio.slice();
    this.writtenSeconds += this.secondsOf(audio);
    if (this.writtenSeconds <= OPENING_SECONDS) this.opening.push(copy);
    else this.opening.length = 0;
    await this.feed(copy);
    while (this.player.hasFailed) await this.replacePlayer();
    return !this.player.hasExited;
  }

  /** Lets it play what it has. A short piece may be over before its player has failed. */
  async close(): Promise<void> {
    await this.player.close();
    while (this.player.hasFailed && this.opening.length) {
      await this.replacePlayer();
      await this.player.close();
    }
  }

  private secondsOf(audio: Float32Array): number {
    return audio.length / 2 / this.rate;
  }

  private async feed(audio: Float32Array): Promise<void> {
    // After a stall the player has run dry, and catching up would only add lag.
    this.dryAt = Math.max(this.dryAt, performance.now() / 1000) + this.secondsOf(audio);
    await this.player.write(audio);
    await setTimeout(Math.max(0, 1000 * (this.dryAt - LEAD_SECONDS) - performance.now()));
  }

  private async findPlayer(): Promise<void> {
    for (let command = this.untried.shift(); command; command = this.untried.shift()) {
      const player = new PlayerProcess(command);
      if (await player.tryOut()) {
        [this.player, this.dryAt] = [player, 0];
        return;
      }
      if (player.isInstalled) this.failures.add(player.complaint);
    }
    throw new InputError([`there is no sound device to play on. ${ADVICE}`, ...this.failures].join("\n  "));
  }

  private async replacePlayer(): Promise<void> {
    this.failures.add(this.player.complaint);
    await this.findPlayer();
    this.onSwitch();
    for (const audio of this.opening) if (!this.player.hasExited) await this.feed(audio);
  }
}
