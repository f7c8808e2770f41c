// The programs through which sound can leave. Each reads raw stereo 32-bit floats from standard input.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export interface PlayerCommand {
  readonly name: string;
  readonly start: () => ChildProcessWithoutNullStreams;
  /** Whether it prints a line once it has its device. */
  readonly saysReady?: boolean;
}

const SYSTEM_PLAYERS = [
  "pacat --raw --format=float32le --channels=2 --rate=RATE --latency-msec=100 --client-name=Instar",
  "pw-cat --playback --raw --format=f32 --channels=2 --rate=RATE -",
  // Older versions have no `--raw`, and take all of standard input as raw.
  "pw-cat --playback --format=f32 --channels=2 --rate=RATE -",
  "aplay -q -t raw -f FLOAT_LE -c 2 -r RATE -B 100000",
  "play -q -t raw -e floating-point -b 32 -c 2 -r RATE -",
  "ffplay -loglevel error -nodisp -autoexit -probesize 32 -f f32le -ch_layout stereo -ar RATE -",
];

/** Most players that cannot reach their device give up within this time. */
const TRIAL_MS = 250;
const READY_MS = 15_000;

/** In the order in which to try them. */
export function knownPlayers(rate: number): PlayerCommand[] {
  // The command runs as a bundle in `dist/bin`, where the speaker is too.
  const speaker = fileURLToPath(new URL("./speaker.js", import.meta.url));
  return [
    { name: "node-web-audio-api", start: () => spawn(process.execPath, [speaker, String(rate)]), saysReady: true },
    ...SYSTEM_PLAYERS.map((line) => {
      const [name, ...words] = line.replace("RATE", String(rate)).split(" ");
      return { name, start: () => spawn(name, words) };
    }),
  ];
}

export function shellPlayer(line: string): PlayerCommand {
  return { name: line.split(" ")[0], start: () => spawn(line, { shell: true }) };
}

export class PlayerProcess {
  hasExited = false;
  private complaints = "";
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly exited: Promise<void>;

  constructor(readonly command: PlayerCommand) {
    this.child = command.start();
    this.child.stdout.resume();
    this.child.stderr.on("data", (text) => {
      this.complaints = (this.complaints + text).slice(-1000);
    });
    // A broken pipe means that the player has exited.
    this.child.stdin.on("error", () => {});
    this.exited = once(this.child, "close")
      .catch(() => {})
      .then(() => {
        this.hasExited = true;
      });
  }

  get isInstalled(): boolean {
    return this.child.pid !== undefined;
  }

  get hasFailed(): boolean {
    return this.hasExited && this.child.exitCode !== 0;
  }

  get complaint(): string {
    const { exitCode, signalCode } = this.child;
    const lastLine = this.complaints.trim().split("\n").at(-1);
    return `${this.command.name}: ${lastLine || `it ended with ${signalCode ?? `status ${exitCode}`}`}`;
  }

  /** Resolves with whether it seems to work. */
  async tryOut(): Promise<boolean> {
    if (this.command.saysReady) {
      const watchdog = globalThis.setTimeout(() => this.child.kill("SIGKILL"), READY_MS);
      await Promise.race([this.exited, once(this.child.stdout, "data")]);
      clearTimeout(watchdog);
    } else await Promise.race([this.exited, setTimeout(TRIAL_MS)]);
    return !this.hasExited;
  }

  async write(audio: Float32Array): Promise<void> {
    await new Promise((done) => this.child.stdin.write(new Uint8Array(audio.buffer), done));
  }

  /** Lets it play what it has. */
  async close(): Promise<void> {
    this.child.stdin.end();
    await this.exited;
  }
}
