// Plays the score, a row at a time. Its place is kept in the machine's memory with the rest of the state.
import type { ValuesOf } from "../units/kit/fields.ts";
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
    for (let track = 0; track < this.score.tracks.length; track++) this.play(track, this.takeCell(track));
    this.state.nextRow += 1;
  }

  releaseAll(): void {
    for (let track = 0; track < this.score.tracks.length; track++) this.play(track, RELEASE);
  }

  /** A track that has run out of patterns holds. */
  private takeCell(track: number): number {
    const { orderIndex, cellIndex } = this.state;
    const { order } = this.score.tracks[track];
    if (orderIndex[track] >= order.length) return HOLD;
    const { pattern, transpose } = order[orderIndex[track]];
    const { cells } = this.score.patterns[pattern];
    const cell = cells[cellIndex[track]++];
    if (cellIndex[track] >= cells.length) {
      cellIndex[track] = 0;
      orderIndex[track]++;
    }
    return cell > HOLD ? cell + transpose : cell;
  }

  private play(track: number, cell: number): void {
    if (cell === HOLD) return;
    const { currentVoice } = this.state;
    const { firstVoice, voices } = this.score.tracks[track];
    this.voices[firstVoice + currentVoice[track]].release();
    if (cell === RELEASE) return;
    currentVoice[track] = (currentVoice[track] + 1) % voices;
    this.voices[firstVoice + currentVoice[track]].trigger(cell);
  }
}
