// The audio thread's side: a `Playback`, resampled to the context's rate.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import type { HostEvent } from "../vm/player/host-event.ts";
import type { Announcement, AnnouncementKind } from "../vm/player/listeners.ts";
import { Playback } from "../vm/player/playback.ts";
import { Resampler } from "../vm/player/resampler.ts";
import { Engines } from "./engines.ts";
import { KnownParts } from "./known-parts.ts";
import { type Command, type Notice, PROCESSOR_NAME, type StartOptions } from "./messages.ts";
import { replyFor } from "./replies.ts";
import { Volume } from "./volume.ts";

const REPORTS_A_SECOND = 30;

class Processor extends AudioWorkletProcessor {
  private readonly player: Playback;
  private readonly resampler?: Resampler;
  private readonly engines: Engines;
  private readonly knownParts: KnownParts;
  private readonly volume: Volume;
  private interleaved = new Float32Array();
  private isStopped = false;
  private isReporting = false;
  private hadEnded = false;
  private framesToReport = 0;
  private listening: (() => void)[] = [];
  /** The number of the fade whose end the page is waiting for. */
  private fade?: number;
  /** The next frame to leave, as the context counts it and as the player does. A resampler keeps the player ahead. */
  private contextFrame = currentFrame;
  private playerFrame = 0;

  constructor({ processorOptions }: { processorOptions: StartOptions }) {
    super();
    const { compiled, seed, loop, events = [], gain = 1, isPaused = false } = processorOptions;
    this.knownParts = new KnownParts(compiled.image);
    this.engines = new Engines(compiled);
    this.volume = new Volume(gain, sampleRate);
    this.setPaused(isPaused);
    const player = new Playback(compiled.image, this.engines.current, {
      seed,
      onFault: (fault) => this.tell({ fault }),
    });
    this.player = player;
    if (loop && player.program.score.rows) player.loop();
    for (const event of events) player.schedule(event);
    if (sampleRate !== SAMPLE_RATE) {
      this.resampler = new Resampler(SAMPLE_RATE, Math.round(sampleRate), 2, (buffer) => player.fill(buffer));
    }
    this.port.onmessage = ({ data }: MessageEvent<Command>) => this.port.postMessage(replyFor(() => this.obey(data)));
  }

  process(_: unknown, [[left, right]]: Float32Array[][]): boolean {
    // Chromium's `currentFrame` can lag by a block while the page changes the graph.
    this.contextFrame = Math.max(this.contextFrame, currentFrame);
    if (!this.volume.isShut) this.play(left, right);
    this.volume.apply(left, right);
    this.contextFrame += left.length;
    if (this.fade !== undefined && !this.volume.isFading) {
      this.tell({ faded: this.fade });
      this.fade = undefined;
    }
    return !(this.isStopped && this.volume.isShut);
  }

  private play(left: Float32Array, right: Float32Array): void {
    this.renderInto(left, right);
    this.playerFrame += (left.length * SAMPLE_RATE) / sampleRate;
    if (this.player.ended && !this.hadEnded) this.tell({ ended: true });
    this.hadEnded = this.player.ended;
    this.framesToReport -= left.length;
    if (this.framesToReport <= 0) {
      this.framesToReport = Math.round(sampleRate / REPORTS_A_SECOND);
      if (this.isReporting) this.tell({ status: this.player.status() });
    }
  }

  private renderInto(left: Float32Array, right: Float32Array): void {
    if (!this.resampler) {
      this.player.fill(left, right);
      return;
    }
    if (this.interleaved.length !== 2 * left.length) this.interleaved = new Float32Array(2 * left.length);
    this.resampler.fill(this.interleaved);
    for (let frame = 0; frame < left.length; frame++) {
      left[frame] = this.interleaved[2 * frame];
      right[frame] = this.interleaved[2 * frame + 1];
    }
  }

  /** What the context's clock is ahead of the player's, in seconds. */
  private get lead(): number {
    return this.contextFrame / sampleRate - this.playerFrame / SAMPLE_RATE;
  }

  private tell(notice: Notice): void {
    this.port.postMessage(notice);
  }

  /** Before the first frame there is nothing to fade, and a fade would blunt the first note. */
  private setPaused(isPaused: boolean): void {
    this.volume.setPaused(isPaused, !this.playerFrame);
  }

  private schedule({ time, ...event }: HostEvent): void {
    this.player.schedule({ ...event, time: time === undefined ? undefined : time - this.lead });
  }

  private listenFor(kinds: readonly AnnouncementKind[]): void {
    const old = this.listening;
    this.listening = kinds.map((kind) =>
      this.player.listeners.add(kind, (event: Announcement["event"]) => {
        this.tell({ announcement: { kind, event: { ...event, time: event.time + this.lead } } as Announcement });
      }),
    );
    for (const stop of old) stop();
  }

  /** Returns the highest handle that it has. */
  private restore(snapshot: Uint8Array): number {
    const { frame } = this.player;
    this.player.restore(snapshot);
    this.playerFrame += this.player.frame - frame;
    return this.player.highestHandle;
  }

  private obey(command: Command): unknown {
    const { player } = this;
    switch (command.kind) {
      case "event":
        return this.schedule(command.event);
      case "status":
        return player.status();
      case "snapshot":
        return player.snapshot(command);
      case "restore":
        return this.restore(command.snapshot);
      case "peek":
        return command.ranges.map(({ offset, length }) => this.engines.current.memory.slice(offset, offset + length));
      case "swap": {
        const compiled = this.knownParts.putBack(command.compiled);
        return this.engines.replace(compiled, player.isFading, (engine) => player.swapImage(compiled.image, engine));
      }
      case "seek":
        return player.seek(command.row);
      case "loop":
        return player.loop(command.start, command.end);
      case "stopLooping":
        return player.stopLooping();
      case "listen":
        return this.listenFor(command.kinds);
      case "pause":
        return this.setPaused(command.isOn);
      case "fade":
        this.fade = command.number;
        return this.volume.fadeTo(command.gain, command.seconds);
      case "report":
        this.isReporting = command.isOn;
        return undefined;
      case "stop":
        this.isStopped = true;
        this.volume.setPaused(true, true);
        return { ...player.status(), ended: true };
    }
  }
}

registerProcessor(PROCESSOR_NAME, Processor);
