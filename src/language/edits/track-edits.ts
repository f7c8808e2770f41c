// Writes what was done in the arrangement into `.track` lines.
import type { Origin } from "../../asm/diagnostics.ts";
import type { PlacedClip, PlacedSection, WrittenPattern } from "../../asm/song/arrangement.ts";
import { HOLD, instrumentName } from "../../vm/program/program.ts";
import type { AssembledSong, SongLane } from "../song.ts";
import type { TextChange } from "./changes.ts";
import { type RunSpelling, rewriteItems, spellWords, type WrittenRows } from "./sequence-text.ts";
import { addStatement, appendToBlock, directiveOf, sequenceLead, statementOf } from "./statements.ts";
import { trackWidth, withVoices } from "./voices.ts";

/** What to play from a row on. Without a pattern, those rows rest. */
export interface Placement {
  readonly lane: SongLane;
  readonly row: number;
  readonly rows: number;
  readonly pattern?: Pick<WrittenPattern, "name" | "width">;
  readonly transpose?: number;
  /** A row of the section to write it in, which grows if need be. Without one, it is the section at `row`. */
  readonly anchor?: number;
}

const REST = "-";

function spellClips(rowsPerBar: number): RunSpelling {
  return (word, count) => {
    const bars = count / rowsPerBar;
    if (word === REST) return `-*${Number.isInteger(bars) ? `${bars}bar${bars > 1 ? "s" : ""}` : count}`;
    return count > 1 ? `${word}*${count}` : word;
  };
}

export function clipWord(name: string, transpose = 0): string {
  return name + (transpose > 0 ? `+${transpose}` : transpose || "");
}

function writtenRowsOf(clips: readonly PlacedClip[]): WrittenRows {
  const wordsOf = ({ content, rows, transpose }: PlacedClip): string[] =>
    typeof content === "number"
      ? Array(rows).fill(content === HOLD ? "." : REST)
      : Array(rows).fill("").with(0, clipWord(content.name, transpose));
  return {
    words: clips.flatMap(wordsOf),
    offsets: clips.flatMap(({ rows, span }) => Array(rows).fill(span?.offset)),
  };
}

/** One `.track` line as it is being changed. It may not be written yet. */
interface TrackDraft {
  readonly lane: SongLane;
  readonly section?: PlacedSection;
  readonly line?: Origin;
  readonly before: WrittenRows;
  readonly words: string[];
}

/** What lies partly under the new rows goes whole. */
function place(words: string[], start: number, { rows, pattern, transpose }: Placement): void {
  let [from, to] = [start, start + rows];
  while (words[from] === "") from--;
  while (words[to] === "") to++;
  for (let row = Math.min(from, words.length); row < to; row++) words[row] = REST;
  if (pattern) words.fill("", start, start + rows)[start] = clipWord(pattern.name, transpose);
}

/** A track in sections is changed in the section that plays at that row, and past the end in the last one. */
function sectionAt({ arrangement }: AssembledSong, { track }: SongLane, row: number): PlacedSection | undefined {
  return track && !track.isInSections ? undefined : arrangement.sections.findLast((section) => section.row <= row);
}

function draftFor(lane: SongLane, section?: PlacedSection): TrackDraft {
  const isInside = ({ row }: PlacedClip): boolean =>
    !section || (row >= section.row && row < section.row + section.rows);
  const clips = lane.track?.clips.filter((clip) => clip.line && isInside(clip)) ?? [];
  const before = writtenRowsOf(clips);
  return {
    lane,
    section,
    line: clips[0]?.line ?? (section ? undefined : lane.track?.origin),
    before,
    words: [...before.words],
  };
}

function writeDraft(song: AssembledSong, { lane, section, line, before, words }: TrackDraft): TextChange[] {
  const { source, program, rowsPerBar } = song;
  // What is taken from a track's end leaves no rest there, unless one was written. A section keeps its length.
  const dropsRests = !section && before.words.at(-1) !== REST && words.some((word) => word !== REST);
  while (dropsRests && words.at(-1) === REST) words.pop();
  const spellRun = spellClips(rowsPerBar);
  if (line) return [rewriteItems(directiveOf(source, line), before, words, spellRun)];
  const text = sequenceLead(source, "track", instrumentName(program, lane.instrument)) + spellWords(words, spellRun);
  if (!section) return [addStatement(source, "track", text)];
  return [appendToBlock(source, statementOf(source, section.origin), text)];
}

/** Later placements go over earlier ones, so a move is a rest and then the pattern. */
export function trackChanges(song: AssembledSong, placements: readonly Placement[]): TextChange[] {
  const drafts: TrackDraft[] = [];
  const needs = new Map<SongLane, number>();
  for (const placement of placements) {
    const { lane, row, pattern, anchor = row } = placement;
    const section = sectionAt(song, lane, anchor);
    const known = drafts.find((draft) => draft.lane === lane && draft.section?.name === section?.name);
    const draft = known ?? drafts[drafts.push(draftFor(lane, section)) - 1];
    place(draft.words, row - (section?.row ?? 0), placement);
    needs.set(lane, Math.max(needs.get(lane) ?? 1, pattern?.width ?? 1));
  }
  const voices = [...needs].flatMap(([{ instrument, track: own }, width]) => {
    const others = song.arrangement.tracks.filter((track) => track.instrument === instrument && track !== own);
    return withVoices(
      song,
      instrument,
      others.reduce((sum, track) => sum + trackWidth(track), width),
    );
  });
  return [...voices, ...drafts.flatMap((draft) => writeDraft(song, draft))];
}
