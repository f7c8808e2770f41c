// Plays the score, a row at a time. Its place is kept in the machine's memory with the rest of the state.
import type { ValuesOf } from "../units/kit/fields.ts";
import { MODE } from "../units/kit/machine.ts";
import { FULL } from "../units/kit/routines.ts";
import type { sequencerFields } from "./layout.ts";
import { HOLD, type PatternUse, RELEASE, type Score } from "./program.ts";
import type { VoiceHandle } from "./voices.ts";

export type SequencerState = ValuesOf<ReturnType<typeof sequencerFields>>;

export class Sequencer {
  constructor(
    private readonly score: Score,
    private readonly state: SequencerState,
    private readonly voices: readonly VoiceHandle[],
  ) {}

  get rowsStarted(): number {
    return this.state.nextRow;
  }

  /** Whether there is no row to start. */
  get isFinished(): boolean {
    return !this.state.loopEnd && this.state.nextRow >= this.score.rows;
  }

  get loopRows(): [start: number, end: number] {
    return [this.state.loopStart, this.state.loopEnd];
  }

  /** From `start` up to `end`; an end of 0 stops looping. */
  loop(start: number, end: number): void {
    this.state.loopStart = start;
    this.state.loopEnd = end;
  }

  /** Makes `row` the next to start. */
  locate(row: number): void {
    const { patterns, tracks } = this.score;
    for (let track = 0; track < tracks.length; track++) {
      const { order } = tracks[track];
      let index = 0;
      let rest = row;
      while (index < order.length && rest >= patterns[order[index].pattern].cells.length) {
        rest -= patterns[order[index++].pattern].cells.length;
      }
      this.state.orderIndex[track] = index;
      this.state.cellIndex[track] = rest;
      this.state.currentVoice[track] = (this.state.currentVoice[track] >>> 0) % tracks[track].voices;
    }
    this.state.nextRow = row;
  }

  /** Like `locate`, and starts the notes that would be held there. */
  seek(row: number): void {
    this.releaseAll();
    this.locate(row);
    this.score.tracks.forEach(({ order }, track) => {
      const [index, cellIndex] = [this.state.orderIndex[track], this.state.cellIndex[track]];
      for (let back = Math.min(index, order.length - 1); back >= 0; back--) {
        const { cells } = this.score.patterns[order[back].pattern];
        const last = cells.findLastIndex((cell, at) => cell !== HOLD && (back < index || at <= cellIndex));
        if (last < 0) continue;
        if (back < index || last < cellIndex) this.play(track, order[back], last);
        return;
      }
    });
  }

  startRow(): void {
    if (this.state.loopEnd && this.state.nextRow >= this.state.loopEnd) this.locate(this.state.loopStart);
    for (let track = 0; track < this.score.tracks.length; track++) this.playCell(track);
    this.state.nextRow += 1;
  }

  releaseAll(): void {
    for (let track = 0; track < this.score.tracks.length; track++) this.voiceOf(track).release();
  }

  private voiceOf(track: number): VoiceHandle {
    return this.voices[this.score.tracks[track].firstVoice + this.state.currentVoice[track]];
  }

  /** A track that has run out of patterns holds. */
  private playCell(track: number): void {
    const { orderIndex, cellIndex } = this.state;
    const { order } = this.score.tracks[track];
    if (orderIndex[track] >= order.length) return;
    const use = order[orderIndex[track]];
    this.play(track, use, cellIndex[track]++);
    if (cellIndex[track] >= this.score.patterns[use.pattern].cells.length) {
      cellIndex[track] = 0;
      orderIndex[track]++;
    }
  }

  private play(track: number, { pattern, transpose }: PatternUse, index: number): void {
    const { cells, velocities } = this.score.patterns[pattern];
    if (cells[index] === RELEASE) this.voiceOf(track).release();
    else if (cells[index] !== HOLD) {
      this.playNote(track, cells[index] + transpose, velocities ? velocities[index] / FULL : 1);
    }
  }

  /** A mono or legato voice takes the next note itself. */
  private playNote(track: number, note: number, velocity: number): void {
    const { currentVoice } = this.state;
    if (this.voiceOf(track).voice.mode === MODE.poly) {
      this.voiceOf(track).release();
      currentVoice[track] = (currentVoice[track] + 1) % this.score.tracks[track].voices;
    }
    this.voiceOf(track).trigger(note, velocity);
  }
}
