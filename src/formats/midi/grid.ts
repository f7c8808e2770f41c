// Picks the rows on which a song's notes are written, and measures what that does to them.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { plural } from "../../vm/errors.ts";
import { framesInBeats } from "../../vm/program/program.ts";
import type { Song } from "./song.ts";

/** Coarsest first, since fewer rows are easier to edit. */
const ROWS_PER_BEAT_CHOICES = [4, 6, 8, 12, 16, 24];
/** Moving a note's start by less than this cannot be heard. */
const CLOSE_SECONDS = 0.01;
const UNMOVED_SECONDS = 0.0005;

export class Grid {
  private readonly rowSeconds: number;

  constructor(
    private readonly song: Song,
    readonly rowsPerBeat: number,
  ) {
    this.rowSeconds = 60 / song.bpm / rowsPerBeat;
  }

  /** The coarsest that is close to every start, or else the finest. */
  static fitting(song: Song): Grid {
    const grids = ROWS_PER_BEAT_CHOICES.map((rowsPerBeat) => new Grid(song, rowsPerBeat));
    const fits = (grid: Grid): boolean => song.notes.every(({ start }) => grid.moveOf(start) <= CLOSE_SECONDS);
    return grids.find(fits) ?? grids[grids.length - 1];
  }

  rowAt(seconds: number): number {
    return Math.round(seconds / this.rowSeconds);
  }

  /** Every note lasts at least one row. */
  rowsOf({ start, end }: { start: number; end: number }): [first: number, past: number] {
    return [this.rowAt(start), Math.max(this.rowAt(end), this.rowAt(start) + 1)];
  }

  describe(): string {
    const { notes, bpm, seconds } = this.song;
    const starts = notes.map(({ start }) => this.moveOf(start));
    const ends = notes.map((note) => Math.abs(this.rowsOf(note)[1] * this.rowSeconds - note.end));
    const drift = seconds * (1 - framesInBeats(1 / this.rowsPerBeat, bpm) / SAMPLE_RATE / this.rowSeconds);
    const driftText = drift < 0.001 ? "" : `; rows are whole frames, so the piece ends ${milliseconds(drift)} early`;
    const grid = `${plural(notes.length, "note")} on ${plural(this.rowsPerBeat, "row")} a beat at ${bpm} BPM`;
    return `${grid}: ${describeMoves("start", starts)}, and ${describeMoves("end", ends)}${driftText}`;
  }

  private moveOf(seconds: number): number {
    return Math.abs(this.rowAt(seconds) * this.rowSeconds - seconds);
  }
}

function milliseconds(seconds: number): string {
  return `${(1000 * seconds).toFixed(1)} ms`;
}

function describeMoves(noun: string, moves: readonly number[]): string {
  const moved = moves.filter((move) => move > UNMOVED_SECONDS);
  if (!moved.length) return `no ${noun} moved`;
  const most = moved.reduce((a, b) => Math.max(a, b));
  const mean = moved.reduce((a, b) => a + b) / moved.length;
  return `${plural(moved.length, noun)} moved by up to ${milliseconds(most)} (${milliseconds(mean)} on average)`;
}
