// The audio thread's side: a `Playback`, resampled to the context's rate.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { Playback } from "../vm/player/playback.ts";
import { Resampler } from "../vm/player/resampler.ts";
import { Engines } from "./engines.ts";
import { KnownSounds } from "./known-sounds.ts";
import { type Command, type Notice, PROCESSOR_NAME, type StartOptions } from "./messages.ts";
import { replyFor } from "./replies.ts";

const REPORTS_A_SECOND = 30;
const PAUSE_FADE_SECONDS = 0.02;

class Processor extends AudioWorkletProcessor {
  private readonly player: Playback;
  private readonly resampler?: Resampler;
  private readonly engines: Engines;
  private readonly sounds: KnownSounds;
  private interleaved = new Float32Array();
  private gain = 1;
  private isPaused = false;
  private isStopped = false;
  private isReporting = false;
  private hadEnded = false;
  private framesToReport = 0;

  constructor({ processorOptions: { compiled, seed, loop, events } }: { processorOptions: StartOptions }) {
    super();
    this.sounds = new KnownSounds(compiled.image);
    this.engines = new Engines(compiled);
    const player = new Playback(compiled.image, this.engines.current, {
      seed,
      onFault: (fault) => this.tell({ fault }),
    });
    this.player = player;
    for (const event of events) player.schedule(event);
    if (loop && player.program.score.rows) player.loop();
    if (sampleRate !== SAMPLE_RATE) {
      this.resampler = new Resampler(SAMPLE_RATE, Math.round(sampleRate), 2, (buffer) => player.fill(buffer));
    }
    this.port.onmessage = ({ data }: MessageEvent<Command>) => this.port.postMessage(replyFor(() => this.obey(data)));
  }

  process(_: unknown, [[left, right]]: Float32Array[][]): boolean {
    if (this.isPaused && !this.gain) return !this.isStopped;
    this.renderInto(left, right);
    if (this.isPaused || this.gain < 1) this.fade(left, right);
    if (this.player.ended && !this.hadEnded) this.tell({ ended: true });
    this.hadEnded = this.player.ended;
    this.framesToReport -= left.length;
    if (this.framesToReport <= 0) {
      this.framesToReport = Math.round(sampleRate / REPORTS_A_SECOND);
      if (this.isReporting) this.tell({ status: this.player.status() });
    }
    return true;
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

  private fade(left: Float32Array, right: Float32Array): void {
    const step = (this.isPaused ? -1 : 1) / (PAUSE_FADE_SECONDS * sampleRate);
    for (let frame = 0; frame < left.length; frame++) {
      this.gain = Math.min(Math.max(this.gain + step, 0), 1);
      left[frame] *= this.gain;
      right[frame] *= this.gain;
    }
  }

  private tell(notice: Notice): void {
    this.port.postMessage(notice);
  }

  private obey(command: Command): unknown {
    const { player } = this;
    if (command.kind === "snapshot") return player.snapshot();
    if (command.kind === "status") return player.status();
    if (command.kind === "peek") {
      return command.ranges.map(({ offset, length }) => this.engines.current.memory.slice(offset, offset + length));
    }
    if (command.kind === "event") player.schedule(command.event);
    else if (command.kind === "swap") {
      const compiled = this.sounds.putBack(command.compiled);
      this.engines.replace(compiled, player.isFading, (engine) => player.swapImage(compiled.image, engine));
    } else if (command.kind === "seek") player.seek(command.row);
    else if (command.kind === "loop") player.loop(command.start, command.end);
    else if (command.kind === "stopLooping") player.stopLooping();
    else if (command.kind === "restore") player.restore(command.snapshot);
    else if (command.kind === "pause") this.isPaused = command.isOn || this.isStopped;
    else if (command.kind === "report") this.isReporting = command.isOn;
    else [this.isPaused, this.isStopped] = [true, true];
    return undefined;
  }
}

registerProcessor(PROCESSOR_NAME, Processor);
