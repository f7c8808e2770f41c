import { BLOCK_FRAMES, SAMPLE_RATE } from "../../units/kit/machine.ts";
import type { Engine } from "../machine/engine.ts";
import { barNow, beatInBar, sectionNow } from "../machine/routines/clock.ts";
import { seekRow, setLoop } from "../machine/routines/transport.ts";
import { type Program, SEED_RANGE } from "../program/program.ts";
import { Agenda, type DueEvent } from "./agenda.ts";
import { Announcer } from "./announcer.ts";
import { carryOver } from "./carry-over.ts";
import { CROSSFADE_FRAMES, Crossfade } from "./crossfade.ts";
import { Conductor, type Named, toMidiNote, within } from "./events.ts";
import type { HostEvent } from "./host-event.ts";
import type { ProgramImage } from "./image.ts";
import type { AnnouncementKind, SongPosition } from "./listeners.ts";
import { Runtime, type RuntimeOptions } from "./runtime.ts";
import { readSnapshot, type SnapshotOptions, writeSnapshot } from "./snapshot/snapshot.ts";

export interface HeldNote {
  readonly instrument: number;
  readonly voice: number;
  /** As a MIDI number. */
  readonly note: number;
  readonly velocity: number;
  /** Changes each time that the voice is struck, so that a repeated note can be told from a long one. */
  readonly strike: number;
}

/** What visuals need, at one moment. */
export interface Status extends SongPosition {
  readonly frame: number;
  readonly row: number;
  readonly ended: boolean;
  readonly controls: Record<string, number>;
  /** For each instrument, the recent peak of what it writes to buses. */
  readonly levels: number[];
  readonly notes: HeldNote[];
  /** The last value of each `sync` of each voice. */
  readonly syncs: number[];
}

/** All of a `Player` but the preparing of programs, which an audio thread leaves to another. */
export class Playback extends Conductor {
  private runtime: Runtime;
  private readonly agenda = new Agenda();
  private crossfade?: Crossfade;
  /** Only while anyone listens. */
  private announcer?: Announcer;

  /** @internal */
  constructor(
    image: ProgramImage,
    engine: Engine,
    private readonly options: RuntimeOptions = {},
  ) {
    super();
    if (options.seed !== undefined) within("the seed", options.seed, SEED_RANGE.min, SEED_RANGE.max);
    this.runtime = new Runtime(image, engine, options);
    this.runDue();
  }

  get program(): Program {
    return this.runtime.program;
  }

  /** How many have been rendered. Seeking does not change it. */
  get frame(): number {
    return this.runtime.host.clock[0];
  }

  /** The row of the score that is playing. */
  get row(): number {
    return Math.max(
      this.runtime.stage.sequencer.nextRow - (this.runtime.machine.ticksLeft > 0 || this.ended ? 1 : 0),
      0,
    );
  }

  /** Of the next frame. Its beat has a fraction. */
  get position(): SongPosition {
    const { stage } = this.runtime;
    return { bar: barNow(stage), beat: beatInBar(stage), section: this.program.sections?.[sectionNow(stage)]?.name };
  }

  /** Of the row that is playing, unless `speed` bends it. */
  get secondsPerRow(): number {
    return this.runtime.machine.rowTicks / SAMPLE_RATE;
  }

  /** Whether the score has played to its end. An endless or looping program never has. */
  get ended(): boolean {
    return this.runtime.ended;
  }

  control(control: Named): number {
    return this.runtime.machine.controls[this.controlNumber(control)];
  }

  status(): Status {
    const { machine, host, voices } = this.runtime;
    const notes = voices
      .filter(({ voice }) => voice.gate)
      .map(({ instrument, voice: { index, key, velocity, strikes } }) => ({
        instrument,
        voice: index,
        note: toMidiNote(key),
        velocity,
        strike: strikes,
      }));
    const controls = Object.fromEntries(this.controlNames.map((name, index) => [name, machine.controls[index]]));
    return {
      frame: this.frame,
      row: this.row,
      ...this.position,
      ended: this.ended,
      controls,
      levels: Array.from(host.levels),
      notes,
      syncs: Array.from(machine.syncs),
    };
  }

  /**
   * Fills one buffer with interleaved stereo, or two with left and right, and returns the count of frames. That falls
   * short only where the score ends; calls after that release the last notes and render what rings on.
   */
  render(output: Float32Array, right?: Float32Array): number {
    const frames = right ? Math.min(output.length, right.length) : output.length >> 1;
    const hadEnded = this.ended;
    let done = 0;
    while (done < frames && (hadEnded || !this.ended)) {
      const { runtime, announcer } = this;
      const block = runtime.output;
      const count = runtime.renderBlock(this.agenda.framesFree(runtime.stage, frames - done), announcer?.journal);
      if (this.crossfade?.apply(block, count)) this.crossfade = undefined;
      if (right) {
        for (let frame = 0; frame < count; frame++) {
          output[done + frame] = block[2 * frame];
          right[done + frame] = block[2 * frame + 1];
        }
      } else if (count === BLOCK_FRAMES) {
        output.set(block, 2 * done);
      } else {
        for (let index = 0; index < 2 * count; index++) output[2 * done + index] = block[index];
      }
      done += count;
      this.runDue();
      for (let next = announcer?.next(); next; next = announcer?.next()) this.listeners.tell(next);
    }
    return done;
  }

  /** Like `render`, for a stream that goes on past the end of the score. */
  fill(output: Float32Array, right?: Float32Array): void {
    const done = this.render(output, right);
    if (right && done < right.length) this.render(output.subarray(done), right.subarray(done));
    else if (!right && 2 * done < output.length) this.render(output.subarray(2 * done));
  }

  /** Goes to the start of a row, and starts the notes that would be held there. Tails ring on. */
  seek(row: number): void {
    seekRow(this.runtime.stage, this.rowNumber(row));
    this.runDue();
  }

  /** Repeats the rows from `start` up to `end`, or else the whole score. */
  loop(start = 0, end = this.program.score.rows): void {
    const rows = this.loopRows(start, end);
    const wasOver = this.ended;
    setLoop(this.runtime.stage, rows.start, rows.end);
    if (wasOver) this.seek(rows.start);
    else this.runDue();
  }

  stopLooping(): void {
    setLoop(this.runtime.stage, 0, 0);
    this.runDue();
  }

  /** The whole state, with the events that are waiting. */
  snapshot(): Uint8Array;
  snapshot(options: SnapshotOptions): Uint8Array;
  snapshot(options?: SnapshotOptions): Uint8Array {
    return writeSnapshot(this.runtime, this.agenda.pending, options);
  }

  /** Takes a snapshot of the same program, from either engine. If it is refused, nothing changes. */
  restore(snapshot: Uint8Array): void {
    this.goOnWith(readSnapshot(this.runtime, snapshot), Boolean(this.announcer));
    this.crossfade = undefined;
    this.lastHandle = Math.max(this.lastHandle, this.highestHandle);
  }

  /** @internal Among the sound effects that are held or waiting. New ones must not take the handles of a snapshot's. */
  get highestHandle(): number {
    const held = this.runtime.voices.map(({ voice }) => voice.handle);
    const waiting = this.agenda.pending.map(
      ({ kind, value, effect }) => effect?.handle ?? (kind === "stop" ? value : 0),
    );
    return [...held, ...waiting].reduce((highest, handle) => Math.max(highest, handle), 0);
  }

  /** @internal Whether a swap is still fading in. */
  get isFading(): boolean {
    return Boolean(this.crossfade);
  }

  /** @internal Fades over to an edited program, and carries the state across. */
  swapImage(image: ProgramImage, engine: Engine): void {
    const next = new Runtime(image, engine, this.options);
    const { events, lines } = carryOver(this.runtime, next, this.agenda.pending);
    const ahead = new Float32Array(2 * CROSSFADE_FRAMES);
    const isHeard = Boolean(this.announcer);
    this.announcer = undefined;
    this.runtime.silenceListeners();
    this.fill(ahead);
    this.crossfade = new Crossfade(ahead, lines, next.machine.frame);
    this.runtime = next;
    this.goOnWith(events, isHeard);
  }

  /** @internal For a host on another thread, whose own `Conductor` has made the event. */
  schedule(event: HostEvent): void {
    const { time, at, ...rest } = event;
    this.agenda.add({ ...rest, at: time === undefined ? at : Math.round(time * SAMPLE_RATE) }, this.frame);
    this.runDue();
  }

  /** @internal */
  protected listenFor(kinds: readonly AnnouncementKind[]): void {
    this.announcer = kinds.length ? (this.announcer ?? new Announcer(this.program, this.runtime.stage)) : undefined;
  }

  /** After every change, so that nothing is ever left due between two calls. */
  private runDue(): void {
    this.agenda.runDue(this.runtime.stage);
  }

  /** After the whole state has been replaced. */
  private goOnWith(events: readonly DueEvent[], isHeard: boolean): void {
    this.announcer = isHeard ? new Announcer(this.program, this.runtime.stage) : undefined;
    this.agenda.replaceAll(events);
    this.runDue();
  }
}
