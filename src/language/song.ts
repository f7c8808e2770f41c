// A text's score, for the views that draw it: its lanes, its bars, and which words sound on which rows.
import type { Origin, Span } from "../asm/diagnostics.ts";
import { barMapOf } from "../asm/print/song-text.ts";
import type { ArrangedTrack, PlacedClip, SongArrangement, WrittenPattern } from "../asm/song/arrangement.ts";
import type { BarMap } from "../asm/song/meters.ts";
import { anyHasTrait, type Code } from "../vm/program/instruction.ts";
import type { Program } from "../vm/program/program.ts";
import { decodeStreams } from "../vm/program/streams.ts";
import { statementAround } from "./edits/statements.ts";
import { covers } from "./names.ts";
import { keywordOf } from "./placed-statements.ts";
import type { EditedSource } from "./source.ts";

/** A track, or an instrument that waits for notes and has none yet. */
export interface SongLane {
  readonly instrument: number;
  readonly track?: ArrangedTrack;
}

export interface AssembledSong {
  readonly source: EditedSource;
  readonly program: Program;
  readonly code: Code;
  /** For each instrument, where each unit came from. */
  readonly origins: readonly (readonly Origin[])[];
  readonly arrangement: SongArrangement;
  readonly lanes: readonly SongLane[];
  readonly bars: BarMap;
  /** At the start of the song. */
  readonly rowsPerBar: number;
}

export interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** Nothing while the text has a mistake. */
export function songOf(source: EditedSource): AssembledSong | undefined {
  const { built } = source.survey;
  if (!built) return undefined;
  const code = decodeStreams(built.program);
  const lanes = code.flatMap((instructions, instrument): SongLane[] => {
    const tracks = built.arrangement.tracks.filter((track) => track.instrument === instrument);
    if (tracks.length) return tracks.map((track) => ({ instrument, track }));
    return anyHasTrait([instructions], "follows-notes") ? [{ instrument }] : [];
  });
  const bars = barMapOf(built.program);
  return { ...built, source, code, lanes, bars, rowsPerBar: bars.meters[0].rowsPerBar };
}

export function clipAt({ clips }: ArrangedTrack, row: number): PlacedClip | undefined {
  return clips.find((clip) => clip.row <= row && row < clip.row + clip.rows);
}

export function patternOf(clip?: PlacedClip): WrittenPattern | undefined {
  return typeof clip?.content === "object" ? clip.content : undefined;
}

/** In the order of the song. */
export function playingsOf(
  { arrangement }: AssembledSong,
  pattern: WrittenPattern,
): { instrument: number; clip: PlacedClip }[] {
  return arrangement.tracks
    .flatMap(({ instrument, clips }) =>
      clips.filter(({ content }) => content === pattern).map((clip) => ({ instrument, clip })),
    )
    .sort((a, b) => a.clip.row - b.clip.row);
}

/** The cells, patterns and sections in the text itself that sound on a row. */
export function soundingAt({ arrangement, source }: AssembledSong, row: number): { cells: Span[]; parts: Span[] } {
  const section = arrangement.sections.findLast((each) => each.row <= row);
  const cells: Span[] = [];
  const parts = [section?.span, section?.origin.span];
  for (const track of arrangement.tracks) {
    const clip = clipAt(track, row);
    const pattern = patternOf(clip);
    if (!clip || !pattern) continue;
    const step = pattern.steps[row - clip.row];
    cells.push(step.span);
    parts.push(clip.span, pattern.origin.span, ...step.through);
  }
  const own = (spans: readonly (Span | undefined)[]): Span[] =>
    [...new Set(spans)].filter((span): span is Span => span?.file.path === source.file.path);
  return { cells: own(cells), parts: own(parts) };
}

export function patternAt({ source, arrangement }: AssembledSong, position: number): WrittenPattern | undefined {
  const line = statementAround(source, position);
  if (!line || keywordOf(line) !== "pattern") return undefined;
  const [{ value }] = line.statement.arguments;
  return arrangement.patterns.find(({ origin }) => covers(origin.span, source.file.path, value.span.offset));
}

/** The first rows on which the pattern, the block or the section at a place in the text is played. */
export function rowsAt(song: AssembledSong, position: number): (RowRange & { readonly row: number }) | undefined {
  const { source, arrangement } = song;
  const line = statementAround(source, position);
  const isAt = (span?: Span): boolean => Boolean(span && covers(span, source.file.path, position));
  const stretchOf = (parts: readonly { row: number; rows: number }[], into = 0) => {
    const last = parts.find(({ row, rows }, at) => parts[at + 1]?.row !== row + rows);
    return last && { start: parts[0].row, end: last.row + last.rows, row: parts[0].row + into };
  };
  const pattern = patternAt(song, position);
  if (pattern) {
    const step = pattern.steps.findIndex(({ span, through }) => isAt(through.at(-1) ?? span));
    const [first] = playingsOf(song, pattern);
    return first && stretchOf([first.clip], Math.min(Math.max(step, 0), first.clip.rows - 1));
  }
  const block = keywordOf(line) === "section" ? line : line?.block;
  const heading = keywordOf(block) === "section" ? block?.statement.arguments[0].value.span.offset : undefined;
  const point = arrangement.curves
    .flatMap(({ points }) => points)
    .find((each) => isAt(each.rowSpan) || isAt(each.valueSpan));
  return (
    stretchOf(arrangement.tracks.flatMap(({ clips }) => clips).filter(({ span }) => isAt(span))) ??
    stretchOf(arrangement.sections.filter(({ span }) => isAt(span))) ??
    stretchOf(arrangement.sections.filter(({ origin }) => origin.span.offset === heading).slice(0, 1)) ??
    (point && stretchOf([{ row: Math.floor(point.row), rows: song.rowsPerBar }]))
  );
}
