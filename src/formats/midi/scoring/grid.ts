// Lays rows over a song's own beats, with its tempos and bars, and measures what that does to its notes.
import { SAMPLE_RATE } from "../../../units/kit/machine.ts";
import { plural } from "../../../vm/errors.ts";
import { LIMITS } from "../../../vm/program/limits.ts";
import { DEFAULT_BEATS_PER_BAR, framesInBeats, type MeterChange, type Program } from "../../../vm/program/program.ts";
import type { Note } from "../channel.ts";
import type { Song } from "../song.ts";
import { TempoMap } from "../tempo-map.ts";

/** Coarsest first, since fewer rows are easier to edit. */
const ROWS_PER_BEAT_CHOICES = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 120, 192, 240];
/** Moving a note's start by less than 10 ms cannot be heard. The rest is left for rounding to frames. */
const CLOSE_SECONDS = 0.0099;
const UNMOVED_SECONDS = 0.0005;
/** Without a tempo curve rows are rounded down to whole frames. A song that would end this much early gets one. */
const MOST_DRIFT_SECONDS = 0.002;

export class Grid {
  readonly timing: Pick<Program, "bpm" | "rowsPerBeat" | "tempo" | "meters">;
  readonly meters: readonly MeterChange[];
  /** The tempos at which the score will play. */
  private readonly played: TempoMap;

  constructor(
    private readonly song: Song,
    readonly rowsPerBeat: number,
  ) {
    const { bpm, tempoMap, signatures, seconds } = song;
    const steady = new TempoMap((60 * SAMPLE_RATE) / rowsPerBeat / Math.max(framesInBeats(1 / rowsPerBeat, bpm), 1));
    const drift = Math.abs(steady.timeAt(tempoMap.beatAt(seconds)) - seconds);
    const isSteady = !song.changesTempo && drift < MOST_DRIFT_SECONDS;
    this.played = isSteady ? steady : tempoMap.simplified(LIMITS.songMarks.max / 2);
    const tempo = this.played.changes.flatMap(({ beat, bpm: next }, index, changes) => {
      const row = Number((beat * rowsPerBeat).toFixed(4));
      return [...(index ? [{ row, bpm: changes[index - 1].bpm }] : []), { row, bpm: next }];
    });
    const wholeRows = (beats: number): number => Math.round(beats * rowsPerBeat);
    this.meters = signatures
      .map(({ beat, beatsPerBar }) => ({ row: wholeRows(beat), rowsPerBar: Math.max(wholeRows(beatsPerBar), 1) }))
      .filter(({ row }, index, meters) => row !== meters[index + 1]?.row);
    const isCommonTime = this.meters.length === 1 && this.meters[0].rowsPerBar === wholeRows(DEFAULT_BEATS_PER_BAR);
    this.timing = { bpm, rowsPerBeat, ...(!isSteady && { tempo }), ...(!isCommonTime && { meters: this.meters }) };
  }

  /** The coarsest that keeps the bars and is close to every start, and then those to fall back on if it is too large. */
  static fitting(song: Song): Grid[] {
    const grids: Grid[] = [];
    for (const rowsPerBeat of ROWS_PER_BEAT_CHOICES) {
      const grid = new Grid(song, rowsPerBeat);
      grids.unshift(grid);
      if (grid.keepsBars && song.notes.every(({ start }) => grid.moveOf(start) <= CLOSE_SECONDS)) break;
    }
    return grids;
  }

  get keepsBars(): boolean {
    return this.song.signatures.every(({ beatsPerBar }) => Number.isInteger(beatsPerBar * this.rowsPerBeat));
  }

  /** In rows, not rounded. */
  placeAt(seconds: number): number {
    return this.song.tempoMap.beatAt(seconds) * this.rowsPerBeat;
  }

  rowAt(seconds: number): number {
    return Math.round(this.placeAt(seconds));
  }

  /** Every note lasts at least one row. */
  rowsOf({ start, end }: Pick<Note, "start" | "end">): [first: number, past: number] {
    return [this.rowAt(start), Math.max(this.rowAt(end), this.rowAt(start) + 1)];
  }

  /** The bar that holds a row. */
  barAt(row: number): { readonly first: number; readonly past: number } {
    const index = this.meters.findLastIndex((meter) => meter.row <= row);
    const { row: start, rowsPerBar } = this.meters[index];
    const first = row - ((row - start) % rowsPerBar);
    return { first, past: Math.min(first + rowsPerBar, this.meters[index + 1]?.row ?? Number.POSITIVE_INFINITY) };
  }

  describe(): string {
    const { notes, bpm, changesTempo } = this.song;
    const starts = notes.map(({ start }) => this.moveOf(start));
    const ends = notes.map((note) => Math.abs(this.timeOf(this.rowsOf(note)[1]) - note.end));
    const tempo = `${changesTempo ? "around" : "at"} ${bpm} BPM`;
    const grid = `${plural(notes.length, "note")} on ${plural(this.rowsPerBeat, "row")} a beat ${tempo}`;
    return `${grid}: ${describeMoves("start", starts)}, and ${describeMoves("end", ends)}`;
  }

  private timeOf(row: number): number {
    return this.played.timeAt(row / this.rowsPerBeat);
  }

  private moveOf(seconds: number): number {
    return Math.abs(this.timeOf(this.rowAt(seconds)) - seconds);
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
