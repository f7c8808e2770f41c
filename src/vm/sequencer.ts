// Plays the score, a row at a time. Its place is kept in the machine's memory with the rest of the state.
import type { ValuesOf } from "../units/kit/fields.ts";
import { MODE } from "../units/kit/machine.ts";
import { FULL } from "../units/kit/routines.ts";
import type { sequencerFields } from "./layout.ts";
import { HOLD, RELEASE, type Score } from "./program.ts";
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

  startRow(): void {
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
    const { pattern, transpose } = order[orderIndex[track]];
    const { cells, velocities } = this.score.patterns[pattern];
    const index = cellIndex[track]++;
    if (cellIndex[track] >= cells.length) {
      cellIndex[track] = 0;
      orderIndex[track]++;
    }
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
