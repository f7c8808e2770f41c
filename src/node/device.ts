// Sound out through the system's own player, fed by a pipe, so that there is nothing to compile or ship.
import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable, Writable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { InputError } from "../vm/errors.ts";

/** Each reads raw stereo 32-bit floats from standard input. */
const PLAYERS = [
  "pacat --raw --format=float32le --channels=2 --rate=RATE --latency-msec=100 --client-name=Instar",
  "pw-cat --playback --raw --format=f32 --channels=2 --rate=RATE -",
  "aplay -q -t raw -f FLOAT_LE -c 2 -r RATE -B 100000",
  "play -q -t raw -e floating-point -b 32 -c 2 -r RATE -",
  "ffplay -loglevel error -nodisp -autoexit -probesize 32 -f f32le -ch_layout stereo -ar RATE -",
];

const ADVICE =
  "Install one of PulseAudio's pacat, PipeWire's pw-cat, ALSA's aplay, SoX or FFmpeg's ffplay, and check that it can " +
  "play; or name a player with --player; or write a file with `instar render`.";

/** A player that cannot reach its device gives up within this time. */
const TRIAL_MS = 250;
/** How far ahead of the clock it is fed. A pipe would take most of a second, and keys and edits would lag by that. */
const LEAD_SECONDS = 0.25;

export class Device {
  private frames = 0;
  private startedAt = 0;
  private complaints = "";
  private hasExited = false;
  private readonly exited: Promise<unknown>;

  private constructor(
    readonly name: string,
    private readonly child: ChildProcessByStdio<Writable, null, Readable>,
    private readonly rate: number,
  ) {
    child.stderr.on("data", (text) => {
      this.complaints = (this.complaints + text).slice(0, 1000);
    });
    // A broken pipe means that the player has exited, which is handled below.
    child.stdin.on("error", () => {});
    this.exited = once(child, "close")
      .catch(() => {})
      .then(() => {
        this.hasExited = true;
      });
  }

  /** `command` is a shell command to use instead of the known players. */
  static async open(rate: number, command?: string): Promise<Device> {
    const failures: string[] = [];
    for (const line of command ? [command] : PLAYERS) {
      const [name, ...words] = line.replace("RATE", String(rate)).split(" ");
      const stdio: ["pipe", "ignore", "pipe"] = ["pipe", "ignore", "pipe"];
      const child = command ? spawn(command, { shell: true, stdio }) : spawn(name, words, { stdio });
      const device = new Device(name, child, rate);
      await Promise.race([device.exited, setTimeout(TRIAL_MS)]);
      if (!device.hasExited) return device;
      if (child.pid) failures.push(`\n  ${device.complaint}`);
    }
    throw new InputError(`there is no sound device to play on. ${ADVICE}${failures.join("")}`);
  }

  private get complaint(): string {
    return `${this.name}: ${this.complaints.trim().split("\n").at(-1) || `it ended with status ${this.child.exitCode}`}`;
  }

  /** Resolves when it is time for more; with false if the player has finished and wants none. */
  async write(audio: Float32Array): Promise<boolean> {
    const aheadSeconds = (): number => this.frames / this.rate - (performance.now() - this.startedAt) / 1000;
    // After a stall the player has run dry, and catching up would only add lag.
    if (aheadSeconds() < 0) [this.frames, this.startedAt] = [0, performance.now()];
    this.frames += audio.length / 2;
    await new Promise((done) => this.child.stdin.write(new Uint8Array(audio.slice().buffer), done));
    await setTimeout(Math.max(0, 1000 * (aheadSeconds() - LEAD_SECONDS)));
    if (this.hasExited && this.child.exitCode) {
      throw new InputError(`the player stopped. ${ADVICE}\n  ${this.complaint}`);
    }
    return !this.hasExited;
  }

  /** Lets it play what it has. */
  async close(): Promise<void> {
    this.child.stdin.end();
    await this.exited;
  }
}
