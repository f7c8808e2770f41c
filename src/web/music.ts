// The page's handle on a program that plays in an AudioWorklet.
import { InputError } from "../vm/errors.ts";
import { Conductor, type HostEvent, within } from "../vm/player/events.ts";
import type { Fault } from "../vm/player/guard.ts";
import type { Sounds } from "../vm/player/image.ts";
import type { Status } from "../vm/player/playback.ts";
import { type Program, SEED_RANGE } from "../vm/program/program.ts";
import { KnownSounds } from "./known-sounds.ts";
import { type Command, type Compiled, type Notice, PROCESSOR_NAME, type Reply, type StartOptions } from "./messages.ts";
import { Requests } from "./replies.ts";
import { compileInWorker, loadWorklet } from "./threads.ts";

/** The address of a `.ibc` file, its bytes, or a program. */
export type Source = string | URL | ArrayBuffer | Uint8Array | Program;

export interface PlayOptions extends Sounds {
  /** At any rate. Without one, a context is made, and closed again by `stop`. */
  readonly context?: BaseAudioContext;
  /** Where the sound goes: by default the context's destination; null leaves `node` unconnected. */
  readonly destination?: AudioNode | null;
  readonly seed?: number;
  readonly controls?: Readonly<Record<string, number>>;
  readonly loop?: boolean;
  /** Music goes on in a hidden tab unless this is set. */
  readonly pauseWhenHidden?: boolean;
}

const GESTURES = ["pointerup", "click", "keydown", "touchend"];

async function compile(source: Source, { bank, samples }: Sounds): Promise<Compiled> {
  if (source instanceof ArrayBuffer) return compileInWorker({ source: new Uint8Array(source), bank, samples });
  if (typeof source !== "string" && !(source instanceof URL)) return compileInWorker({ source, bank, samples });
  const response = await fetch(source);
  if (!response.ok) throw new InputError(`the server answered ${response.status}`, String(source));
  return compile(await response.arrayBuffer(), { bank, samples });
}

/** Resolves when the music is ready. If the browser wants a gesture first, the sound starts with the first one. */
export async function play(source: Source, options: PlayOptions = {}): Promise<Music> {
  // Made before the first wait, so that a call from a click may start it.
  const context = options.context ?? new AudioContext({ latencyHint: "playback" });
  try {
    const [compiled] = await Promise.all([compile(source, options), loadWorklet(context)]);
    return new Music(context, compiled, options);
  } catch (error) {
    if (!options.context) (context as AudioContext).close();
    throw error;
  }
}

export class Music extends Conductor {
  readonly node: AudioWorkletNode;
  /** Called when the score reaches its end. */
  onEnded?: () => void;
  onFault: (fault: Fault) => void = ({ message }) => console.warn(`Instar: ${message}`);
  private current: Program;
  private readonly requests?: Requests;
  private readonly firstEvents: HostEvent[] = [];
  private readonly statusListeners = new Set<(status: Status) => void>();
  private readonly listening = new AbortController();
  private readonly sounds: KnownSounds;
  private isPaused = false;

  constructor(
    readonly context: BaseAudioContext,
    compiled: Compiled,
    private readonly options: PlayOptions,
  ) {
    super();
    const { seed, loop, controls = {}, destination = context.destination } = options;
    this.current = compiled.image.program;
    this.sounds = new KnownSounds(compiled.image);
    if (seed !== undefined) within("the seed", seed, SEED_RANGE.min, SEED_RANGE.max);
    for (const [name, value] of Object.entries(controls)) this.setControl(name, value, { seconds: 0 });
    const processorOptions: StartOptions = { compiled, seed, loop, events: this.firstEvents };
    this.node = new AudioWorkletNode(context, PROCESSOR_NAME, {
      numberOfInputs: 0,
      outputChannelCount: [2],
      processorOptions,
    });
    this.requests = new Requests(this.node.port);
    this.node.port.onmessage = ({ data }) => this.receive(data);
    this.node.onprocessorerror = () => this.requests?.fail(new Error("Instar's audio worklet failed"));
    if (destination) this.node.connect(destination);

    const { signal } = this.listening;
    for (const gesture of GESTURES) addEventListener(gesture, () => this.wake(), { capture: true, signal });
    document.addEventListener("visibilitychange", () => this.applyPause(), { signal });
    this.applyPause();
  }

  get program(): Program {
    return this.current;
  }

  /** Fades out, and holds its place. */
  pause(): void {
    this.isPaused = true;
    this.applyPause();
  }

  resume(): void {
    this.isPaused = false;
    this.applyPause();
  }

  /** Ends the music; it cannot be resumed. */
  async stop(): Promise<void> {
    this.listening.abort();
    this.node.disconnect();
    this.tell({ kind: "stop" });
    if (!this.options.context && this.context.state !== "closed") await (this.context as AudioContext).close();
  }

  seek(row: number): void {
    this.tell({ kind: "seek", row: this.rowNumber(row) });
  }

  loop(start = 0, end = this.program.score.rows): void {
    this.tell({ kind: "loop", ...this.loopRows(start, end) });
  }

  stopLooping(): void {
    this.tell({ kind: "stopLooping" });
  }

  status(): Promise<Status> {
    return this.ask({ kind: "status" });
  }

  /** Calls `listener` 30 times a second while it plays. Returns how to stop that. */
  onStatus(listener: (status: Status) => void): () => void {
    this.statusListeners.add(listener);
    this.tell({ kind: "report", isOn: true });
    return () => {
      this.statusListeners.delete(listener);
      this.tell({ kind: "report", isOn: this.statusListeners.size > 0 });
    };
  }

  snapshot(): Promise<Uint8Array> {
    return this.ask({ kind: "snapshot" });
  }

  restore(snapshot: Uint8Array): Promise<void> {
    return this.ask({ kind: "restore", snapshot });
  }

  /** Goes on with an edited program. If it is refused, the old one plays on. */
  async swap(source: Source, sounds: Sounds = this.options): Promise<void> {
    return this.swapCompiled(await compile(source, sounds));
  }

  protected swapCompiled(compiled: Compiled): Promise<void> {
    const swapped = this.ask<void>({ kind: "swap", compiled: this.sounds.leaveOut(compiled) });
    this.current = compiled.image.program;
    return swapped;
  }

  protected schedule(event: HostEvent): void {
    if (this.requests) this.tell({ kind: "event", event });
    else this.firstEvents.push(event);
  }

  protected ask<Result>(command: Command): Promise<Result> {
    return (this.requests as Requests).ask(command);
  }

  /** Sends a command without waiting for its reply, since it has already been checked on this side. */
  private tell(command: Command): void {
    this.ask(command).catch(reportError);
  }

  private receive(message: Reply | Notice): void {
    if ("status" in message) for (const listener of this.statusListeners) listener(message.status);
    else if ("fault" in message) this.onFault(message.fault);
    else if ("ended" in message) this.onEnded?.();
    else this.requests?.answer(message);
  }

  private applyPause(): void {
    this.tell({ kind: "pause", isOn: this.isPaused || Boolean(this.options.pauseWhenHidden && document.hidden) });
    this.wake();
  }

  /** The browser suspends a context until the first gesture, and a phone does so for a call. */
  private wake(): void {
    const { context } = this;
    const isAsleep = context instanceof AudioContext && context.state !== "running" && context.state !== "closed";
    if (isAsleep && !this.isPaused) context.resume();
  }
}
