// Plays the latest good build, and keeps what the player has set for it: the place, the loop, mutes and controls.

import { SAMPLE_RATE } from "../units/kit/machine.ts";
import type { Status } from "../vm/player/playback.ts";
import type { Code } from "../vm/program/instruction.ts";
import { instrumentName } from "../vm/program/program.ts";
import { decodeStreams } from "../vm/program/streams.ts";
import { ticksOfRow } from "../vm/program/timing.ts";
import type { ByteRange, Compiled } from "../web/messages.ts";
import { Music } from "../web/music.ts";
import type { Playable } from "./build.ts";
import { type AudioOutput, type OutputReport, openOutput } from "./output.ts";

/** The library's own player, which takes what the studio's worker has compiled and lets its memory be read. */
class Monitor extends Music {
  override swapCompiled(compiled: Compiled): Promise<void> {
    return super.swapCompiled(compiled);
  }

  peek(ranges: readonly ByteRange[]): Promise<ArrayBuffer[]> {
    return this.ask({ kind: "peek", ranges });
  }
}

export interface NowPlaying extends Playable {
  readonly code: Code;
  readonly instruments: readonly string[];
}

/** With `keys`, it sounds without its score. */
export type Mode = "stopped" | "playing" | "keys";

/** Without an end, to the end of the score. */
export interface LoopRows {
  readonly start: number;
  readonly end?: number;
}

interface DeckEvents {
  load: NowPlaying | undefined;
  mode: Mode;
  status: Status;
  output: OutputReport;
  /** What is loaded would sound or pack differently. A moved cursor or a new comment is only a `load`. */
  version: undefined;
  seek: number;
  loop: LoopRows | undefined;
  switch: undefined;
  fault: string;
}

const FADE_OUT_MS = 60;
const LONGEST_STILL_MS = 120;

export class Deck {
  loaded?: NowPlaying;
  mode: Mode = "stopped";
  output?: AudioOutput;
  music?: Monitor;
  row = 0;
  isAwaitingBuild = false;
  private shownAt = 0;
  private statusFrame = 0;
  /** When the player last told its place, and how far into its row it was. */
  private report = { time: 0, shareOfRow: 0 };
  /** These go by name, so that they outlast edits. */
  readonly heldControls = new Map<string, number>();
  readonly switches = { mute: new Set<string>(), solo: new Set<string>() };
  private loopRows?: LoopRows;
  private opening?: Promise<AudioOutput>;
  private hadScore = false;
  private readonly waiting: ((music: Music) => void)[] = [];
  private readonly events = new EventTarget();

  on<Name extends keyof DeckEvents>(name: Name, listener: (detail: DeckEvents[Name]) => void): void {
    this.events.addEventListener(name, (event) => listener((event as CustomEvent).detail));
  }

  /** Whether the displays should skip a redraw, to leave the processor to a build that is under way. */
  get holdsStill(): boolean {
    return this.isAwaitingBuild && performance.now() - this.shownAt < LONGEST_STILL_MS;
  }

  get rowsPerSecond(): number {
    return this.loaded ? SAMPLE_RATE / ticksOfRow(this.loaded.program, this.row) : 0;
  }

  /** The row that leaves the speakers at this moment, with a fraction. */
  get heardRow(): number {
    const { baseLatency = 0, outputLatency = 0 } = this.output?.context ?? {};
    const seconds = (performance.now() - this.report.time) / 1000 - baseLatency - outputLatency;
    return this.row + this.report.shareOfRow + seconds * this.rowsPerSecond;
  }

  /** Takes a new build, and swaps it in if anything is sounding. */
  load(playable: Playable): void {
    const { program, compiled } = playable;
    const instruments = program.instruments.map((_, index) => instrumentName(program, index));
    // The swap goes first, so that the edit is heard as soon as possible.
    this.music?.swapCompiled(compiled).catch((error) => this.emit("fault", error.message));
    const isNewVersion = playable.version !== this.loaded?.version;
    this.loaded = { ...playable, instruments, code: decodeStreams(program) };
    this.applySettings();
    if (isNewVersion) this.emit("version", undefined);
    this.emit("load", this.loaded);
    this.startIfWanted();
  }

  /** Stops and forgets everything, before another document is opened. */
  eject(): void {
    this.stop();
    this.loaded = undefined;
    this.waiting.length = 0;
    for (const kept of [this.heldControls, this.switches.mute, this.switches.solo]) kept.clear();
    if (this.loopRows) this.setLoop({ start: 0 });
    this.emit("version", undefined);
    this.emit("load", undefined);
  }

  /** Call it from a gesture. */
  async open(): Promise<AudioOutput> {
    this.opening ??= openOutput((report) => this.emit("output", report));
    this.output = await this.opening;
    return this.output;
  }

  /** Call it from a gesture. It sounds as soon as there is something to play. */
  async start(mode: Exclude<Mode, "stopped">): Promise<void> {
    this.setMode(mode);
    await this.open();
    this.startIfWanted();
  }

  /** For a key or a cue, which should sound even if the piece is not playing. */
  whenSounding(action: (music: Music) => void): void {
    this.waiting.push(action);
    const mode = this.loaded?.program.score.rows ? "keys" : "playing";
    if (this.mode === "stopped") this.start(mode).catch((error) => this.emit("fault", error.message));
    else this.startIfWanted();
  }

  pause(): void {
    this.music?.pause();
    this.setMode("stopped");
  }

  /** The next start is from the top, as a render would be. */
  stop(): void {
    const { music } = this;
    this.music = undefined;
    this.row = 0;
    music?.pause();
    setTimeout(() => music?.stop(), FADE_OUT_MS);
    this.setMode("stopped");
  }

  seek(row: number): void {
    this.row = row;
    const rows = this.music?.program.score.rows;
    if (rows) this.music?.seek(Math.min(row, rows - 1));
    this.emit("seek", row);
  }

  setLoop(rows?: LoopRows): void {
    this.loopRows = rows;
    this.applyLoop();
    this.emit("loop", rows);
  }

  /** Without a value, the control is released and may wander again. */
  holdControl(name: string, value?: number): void {
    if (value === undefined) {
      this.heldControls.delete(name);
      this.music?.releaseControl(name);
    } else {
      this.heldControls.set(name, value);
      // A hand on a slider wants an answer at once, whatever smoothing the piece has for a game.
      this.music?.setControl(name, value, { seconds: 0.05 });
    }
  }

  setSwitch(kind: "mute" | "solo", instrument: string, isOn: boolean): void {
    this.switches[kind][isOn ? "add" : "delete"](instrument);
    this.music?.[kind](instrument, isOn);
    this.emit("switch", undefined);
  }

  private startIfWanted(): void {
    const { output, loaded, mode } = this;
    if (mode === "stopped" || !output || !loaded) return;
    // What is loaded may still have the score that the keys are to be played without.
    if (mode === "keys" && loaded.compiled.image.program.score.rows) return;
    const music = this.music ?? this.createMusic(output, loaded);
    music.resume();
    for (const action of this.waiting.splice(0)) action(music);
  }

  private createMusic({ context, input }: AudioOutput, { compiled }: NowPlaying): Monitor {
    const music = new Monitor(context, compiled, { context, destination: input, controls: this.controls });
    music.onFault = ({ message }) => this.emit("fault", message);
    music.onStatus((status) => {
      if (music !== this.music) return;
      if (this.mode === "playing" && this.hadScore) this.row = status.row;
      this.report = { time: performance.now(), shareOfRow: (status.beat * music.program.rowsPerBeat) % 1 };
      this.showStatus(music, status);
    });
    music.onEnded = () => {
      if (music !== this.music) return;
      // Its last notes ring on, and the keys still play.
      this.row = 0;
      this.setMode("keys");
    };
    this.music = music;
    this.hadScore = false;
    this.applySettings();
    return music;
  }

  /** Only the latest is drawn, so that a slow machine does not fall ever further behind. */
  private showStatus(music: Monitor, status: Status): void {
    cancelAnimationFrame(this.statusFrame);
    this.statusFrame = requestAnimationFrame(() => {
      if (music !== this.music || this.holdsStill) return;
      this.shownAt = performance.now();
      this.emit("status", status);
    });
  }

  /** The held controls that the program still has. */
  get controls(): Record<string, number> {
    const known = this.loaded?.program.controls.map(({ name }) => name) ?? [];
    return Object.fromEntries([...this.heldControls].filter(([name]) => known.includes(name)));
  }

  private applySettings(): void {
    const { music } = this;
    if (!music) return;
    for (const kind of ["mute", "solo"] as const) {
      for (const name of music.instrumentNames) if (this.switches[kind].has(name)) music[kind](name);
    }
    this.applyLoop();
    const hasScore = music.program.score.rows > 0;
    if (hasScore && !this.hadScore && this.row) this.seek(this.row);
    if (!hasScore && this.hadScore) for (const name of music.instrumentNames) music.noteOff(name);
    this.hadScore = hasScore;
  }

  private applyLoop(): void {
    const rows = this.music?.program.score.rows;
    if (!rows) return;
    const end = Math.min(this.loopRows?.end ?? rows, rows);
    if (this.loopRows) this.music?.loop(Math.min(this.loopRows.start, end - 1), end);
    else this.music?.stopLooping();
  }

  private setMode(mode: Mode): void {
    this.mode = mode;
    this.emit("mode", mode);
  }

  private emit<Name extends keyof DeckEvents>(name: Name, detail: DeckEvents[Name]): void {
    this.events.dispatchEvent(new CustomEvent(name, { detail }));
  }
}
