// The page's handle on a program that plays in an AudioWorklet.
import { InputError } from "../vm/errors.ts";
import { LARGEST_GAIN } from "../vm/machine/routines/sound-effects.ts";
import { Conductor, LONGEST_SECONDS, type Timing, within } from "../vm/player/events.ts";
import type { Fault } from "../vm/player/guard.ts";
import type { HostEvent } from "../vm/player/host-event.ts";
import type { Sounds } from "../vm/player/image.ts";
import type { AnnouncementKind } from "../vm/player/listeners.ts";
import type { Status } from "../vm/player/playback.ts";
import type { SnapshotOptions } from "../vm/player/snapshot/snapshot.ts";
import { type Program, SEED_RANGE } from "../vm/program/program.ts";
import { type AudioSessionType, declareAudioSession } from "./audio-session.ts";
import { KnownParts } from "./known-parts.ts";
import type { Command, Compiled, Notice } from "./messages.ts";
import { beforeRendering } from "./offline.ts";
import { isPrecompiled, loadPrecompiled, type Precompiled } from "./precompiled.ts";
import { createPlayerNode, WorkletLink } from "./worklet-link.ts";

/** The address of a `.ibc` file, its bytes, a program, or an imported `.iasm` file. */
export type Source = string | URL | ArrayBuffer | Uint8Array | Program | Precompiled;

export type Loader = (source: Source, sounds: Sounds) => Promise<Compiled>;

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
  /** It waits at its first frame for `resume`. */
  readonly paused?: boolean;
  /** What it starts at, and what a crossfade brings it to; 1 unless given. */
  readonly gain?: number;
  /** `playback` unless the page has set one, so that it is heard past an iPhone's mute switch. `auto` sets none. */
  readonly audioSession?: AudioSessionType;
}

export interface FadeOptions {
  /** 1 unless given. */
  readonly seconds?: number;
}

const GESTURES = ["pointerup", "click", "keydown", "touchend"];
/** A fraction that is this near to the context's time, in seconds, was not meant as a frame. */
const NEAR_THE_TIME = { before: 1, after: 60 };

export class Music extends Conductor {
  readonly node: AudioWorkletNode;
  /** Called when the score reaches its end. */
  onEnded?: () => void;
  onFault: (fault: Fault) => void = ({ message }) => console.warn(`Instar: ${message}`);
  private current: Program;
  private readonly link: WorkletLink;
  private readonly firstEvents: HostEvent[] = [];
  private readonly statusListeners = new Set<(status: Status) => void>();
  private readonly knownParts: KnownParts;
  private isPaused: boolean;
  private lastFade = { number: 0, settle(_isComplete: boolean): void {} };
  private swapCount = 0;
  private lastSwap = 0;
  private following?: AbortController;
  private lastStatus?: Promise<Status>;

  constructor(
    readonly context: BaseAudioContext,
    compiled: Compiled,
    private readonly options: PlayOptions,
    private readonly load: Loader = loadPrecompiled,
  ) {
    super();
    const { seed, loop, gain = 1, controls = {}, destination = context.destination } = options;
    this.current = compiled.image.program;
    this.knownParts = new KnownParts(compiled.image);
    this.isPaused = Boolean(options.paused);
    if (seed !== undefined) within("the seed", seed, SEED_RANGE.min, SEED_RANGE.max);
    within("a gain", gain, 0, LARGEST_GAIN);
    for (const [name, value] of Object.entries(controls)) this.setControl(name, value, { seconds: 0 });
    if (context instanceof AudioContext) declareAudioSession(options.audioSession);
    this.node = createPlayerNode(context, {
      compiled,
      seed,
      loop,
      gain,
      isPaused: this.isPaused,
      events: this.firstEvents,
    });
    this.link = new WorkletLink(this.node, (notice) => this.receive(notice));
    if (destination) this.node.connect(destination);

    const { signal } = this.link;
    signal.addEventListener("abort", () => {
      this.lastFade.settle(false);
      this.following?.abort();
    });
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

  /** Resolves to true when the gain has been reached, or to false if another fade or `stop` comes first. */
  fadeTo(gain: number, { seconds = 1 }: FadeOptions = {}): Promise<boolean> {
    within("a gain", gain, 0, LARGEST_GAIN);
    within("the seconds", seconds, 0, LONGEST_SECONDS);
    this.lastFade.settle(false);
    const number = this.lastFade.number + 1;
    this.link.tell({ kind: "fade", number, gain, seconds });
    return new Promise((settle) => {
      this.lastFade = { number, settle };
      if (this.link.signal.aborted) settle(false);
    });
  }

  /** Fades `other` in, from silence if it is paused, and this out, at a steady loudness. This one is then paused. */
  crossfadeTo(other: Music, options: FadeOptions = {}): Promise<boolean> {
    if (other === this) throw new InputError("a crossfade needs two pieces");
    const fading = this.fadeTo(0, options);
    if (other.isPaused) other.fadeTo(0, { seconds: 0 });
    other.fadeTo(other.options.gain || 1, options);
    other.resume();
    return fading.then((isComplete) => {
      if (isComplete) this.pause();
      return isComplete;
    });
  }

  /** Ends the music; it cannot be resumed. Later calls do nothing, but `snapshot`, `restore` and `swap` are refused. */
  async stop(): Promise<void> {
    this.node.disconnect();
    this.lastStatus ??= this.link.finish({ kind: "stop" }, new InputError("the music has been stopped"));
    // A closed context would answer no more.
    await Promise.allSettled([this.lastStatus]);
    if (!this.options.context && this.context.state !== "closed") await (this.context as AudioContext).close();
  }

  seek(row: number): void {
    this.link.tell({ kind: "seek", row: this.rowNumber(row) });
  }

  loop(start = 0, end = this.program.score.rows): void {
    this.link.tell({ kind: "loop", ...this.loopRows(start, end) });
  }

  stopLooping(): void {
    this.link.tell({ kind: "stopLooping" });
  }

  /** After `stop`, it is the last status, which has ended. */
  status(): Promise<Status> {
    return this.lastStatus ?? this.ask({ kind: "status" });
  }

  /** Calls `listener` 30 times a second while it plays. Returns how to stop that. */
  onStatus(listener: (status: Status) => void): () => void {
    this.statusListeners.add(listener);
    this.link.tell({ kind: "report", isOn: true });
    return () => {
      this.statusListeners.delete(listener);
      this.link.tell({ kind: "report", isOn: this.statusListeners.size > 0 });
    };
  }

  snapshot(): Promise<Uint8Array>;
  snapshot(options: SnapshotOptions): Promise<Uint8Array>;
  snapshot({ tails }: SnapshotOptions = {}): Promise<Uint8Array> {
    return this.ask({ kind: "snapshot", tails });
  }

  async restore(snapshot: Uint8Array): Promise<void> {
    const highest = await this.ask<number>({ kind: "restore", snapshot });
    this.lastHandle = Math.max(this.lastHandle, highest);
  }

  /** Goes on with an edited program. If it is refused, the old one plays on. */
  swap(source: Source, sounds: Sounds = this.options): Promise<void> {
    const number = ++this.swapCount;
    const swapping = this.load(source, sounds).then((compiled) => {
      // A bank can make an earlier one take longer to load.
      if (number < this.lastSwap) return undefined;
      this.lastSwap = number;
      this.followEdits(source);
      return this.swapCompiled(compiled);
    });
    return beforeRendering(this.context, swapping);
  }

  /** @internal Swaps in each edit that a development server makes to `source`, and no longer those of any other. */
  followEdits(source: Source): void {
    this.following?.abort();
    if (!isPrecompiled(source) || this.link.signal.aborted) return;
    this.following = new AbortController();
    source.edits?.addEventListener("edit", () => this.swap(source), { signal: this.following.signal });
  }

  protected swapCompiled(compiled: Compiled): Promise<void> {
    const swapped = this.ask<void>({ kind: "swap", compiled: this.knownParts.leaveOut(compiled) });
    this.current = compiled.image.program;
    return swapped;
  }

  protected schedule(event: HostEvent): void {
    if (this.link) this.link.tell({ kind: "event", event });
    else this.firstEvents.push(event);
  }

  /** @internal */
  protected listenFor(kinds: readonly AnnouncementKind[]): void {
    this.link.tell({ kind: "listen", kinds });
  }

  /** @internal */
  protected override whenOf(timing: Timing): ReturnType<Conductor["whenOf"]> {
    const { at = 0 } = timing;
    const ahead = at - this.context.currentTime;
    if (at % 1 && ahead > -NEAR_THE_TIME.before && ahead < NEAR_THE_TIME.after) {
      throw new InputError(`\`at\` counts frames, and ${at} looks like the AudioContext's time; give that as \`time\``);
    }
    return super.whenOf(timing);
  }

  protected ask<Result>(command: Command): Promise<Result> {
    return this.link.ask(command);
  }

  private receive(notice: Notice): void {
    if ("status" in notice) for (const listener of this.statusListeners) listener(notice.status);
    else if ("announcement" in notice) this.listeners.tell(notice.announcement);
    else if ("fault" in notice) this.onFault(notice.fault);
    else if ("ended" in notice) this.onEnded?.();
    else if (notice.faded === this.lastFade.number) this.lastFade.settle(true);
  }

  private applyPause(): void {
    this.link.tell({ kind: "pause", isOn: this.isPaused || Boolean(this.options.pauseWhenHidden && document.hidden) });
    this.wake();
  }

  /** The browser suspends a context until the first gesture, and a phone does so for a call. */
  private wake(): void {
    const { context } = this;
    const isAsleep = context instanceof AudioContext && context.state !== "running" && context.state !== "closed";
    if (isAsleep && !this.isPaused && !this.link.signal.aborted) context.resume();
  }
}
