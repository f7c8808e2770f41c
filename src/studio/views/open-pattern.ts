// The pattern that the piano roll shows, with what its gestures and the keys need to change it.

import { textOf } from "../../asm/diagnostics.ts";
import { listPresets } from "../../asm/presets.ts";
import type { WrittenPattern } from "../../asm/song/arrangement.ts";
import { patternChanges } from "../../language/edits/pattern-edits.ts";
import {
  HIT_WORD,
  notesIn,
  type PatternCell,
  type PatternRows,
  type RollNote,
  rowsOfPattern,
} from "../../language/edits/pattern-notes.ts";
import { type AssembledSong, playingsOf } from "../../language/song.ts";
import { FULL } from "../../units/kit/routines.ts";
import type { Composer } from "./composer.ts";

const DRUMS = new Set(listPresets().flatMap(({ name, isDrum }) => (isDrum ? name : [])));

export class OpenPattern {
  readonly rows: PatternRows;
  readonly notes: readonly RollNote[];
  readonly playings: ReturnType<typeof playingsOf>;

  constructor(
    private readonly composer: Composer,
    readonly song: AssembledSong,
    readonly pattern: WrittenPattern,
  ) {
    this.rows = rowsOfPattern(pattern);
    this.notes = notesIn(this.rows);
    this.playings = playingsOf(song, pattern);
  }

  /** The first that plays it. */
  get instrument(): number | undefined {
    return this.playings[0]?.instrument;
  }

  /** A drum's C4 is written `x`. */
  cellFor(cell: number, velocity = FULL): PatternCell {
    const macros = (this.song.origins[this.instrument ?? -1] ?? []).flatMap(({ calls }) => calls.map(textOf));
    const isDrum = this.notes.some(({ word }) => word === HIT_WORD) || macros.some((name) => DRUMS.has(name));
    return { cell, velocity, word: isDrum ? HIT_WORD : undefined };
  }

  noteAt(row: number, cell: number): RollNote | undefined {
    return this.notes.find((note) => note.row === row && note.cell === cell);
  }

  /** The playing that a row of the song falls in. */
  playingAt(row: number): OpenPattern["playings"][number]["clip"] | undefined {
    return this.playings.find(({ clip }) => clip.row <= row && row < clip.row + clip.rows)?.clip;
  }

  write(rows: PatternRows): void {
    this.composer.change(() => patternChanges(this.song, this.pattern, rows));
  }
}
