// The score as it was written, with the place in the source of every part. An editor draws and edits it.
import type { Origin, Span } from "../diagnostics.ts";
import type { Domain } from "../values/domains.ts";

export interface SongArrangement {
  readonly patterns: readonly WrittenPattern[];
  readonly tracks: readonly ArrangedTrack[];
  /** In the order of the song, with one for each time that a section is played. */
  readonly sections: readonly PlacedSection[];
  /** The lines of `.automation`. */
  readonly curves: readonly WrittenCurve[];
}

export interface WrittenCurve {
  readonly subject:
    | { readonly kind: "tempo" }
    | { readonly kind: "control"; readonly control: number }
    | { readonly kind: "port"; readonly instrument: number; readonly port: string };
  /** The subject, on its line. */
  readonly origin: Origin;
  readonly points: readonly WrittenPoint[];
  readonly hasSteps: boolean;
  /** The values are stored numbers of this. The tempo has none, and its values are beats a minute. */
  readonly domain?: Domain;
}

export interface WrittenPoint {
  /** It need not be whole. */
  readonly row: number;
  readonly value: number;
  readonly rowSpan: Span;
  readonly valueSpan: Span;
}

/** One note of a chord, or the whole of a plain cell. */
export interface WrittenNote {
  /** `RELEASE`, `HOLD` or a note. */
  readonly cell: number;
  readonly velocity: number;
  /** Its word, without modifiers. */
  readonly span: Span;
}

/** What a pattern does on one row. The rows that one written cell fills by a repeat share one object. */
export interface Step {
  readonly notes: readonly WrittenNote[];
  /** The cell or chord, with its modifiers. */
  readonly span: Span;
  /** If it came from a pattern within this one: the names that led to it, innermost first. */
  readonly through: readonly Span[];
}

export interface WrittenPattern {
  readonly name: string;
  /** Its name on its `.pattern` line. */
  readonly origin: Origin;
  /** One for each row. */
  readonly steps: readonly Step[];
  /** The notes in its largest chord. */
  readonly width: number;
  /** The least and the most by which it can be transposed. */
  readonly range: { readonly min: number; readonly max: number };
}

/** A stretch of a track: one playing of a pattern, or a rest. */
export interface Clip {
  readonly rows: number;
  /** A pattern; or else `RELEASE` for a rest and `HOLD` for a held note. */
  readonly content: WrittenPattern | number;
  readonly transpose: number;
  /** Its word on the `.track` line, with its modifiers. The filling of a section has none. */
  readonly span?: Span;
}

export interface PlacedClip extends Clip {
  readonly row: number;
  /** The instrument's name on the `.track` line that it came from. */
  readonly line?: Origin;
}

/** A `.track` outside sections, or the tracks that follow one another on the same voices from section to section. */
export interface ArrangedTrack {
  readonly instrument: number;
  /** The instrument's name on its first `.track` line. */
  readonly origin: Origin;
  readonly isInSections: boolean;
  /** End to end from row 0. */
  readonly clips: readonly PlacedClip[];
  /** The numbers of the program's tracks that play it: one for each note of its largest chord. */
  readonly lanes: readonly number[];
}

export interface PlacedSection {
  readonly name: string;
  readonly row: number;
  readonly rows: number;
  /** Its name on its `.section` line. */
  readonly origin: Origin;
  /** Its word on the `.song` line, with its modifiers. */
  readonly span?: Span;
}
