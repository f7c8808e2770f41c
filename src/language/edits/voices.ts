// Raises `voices` on an instrument's line, so that a new chord or track is no mistake.
import { textOf } from "../../asm/diagnostics.ts";
import type { ArrangedTrack, WrittenPattern } from "../../asm/song/arrangement.ts";
import { instrumentName } from "../../vm/program/program.ts";
import { keywordOf, type PlacedStatement } from "../placed-statements.ts";
import type { AssembledSong } from "../song.ts";
import { endOfSpan, inserting, replacing, type TextChange } from "./changes.ts";

/** The notes in a track's largest chord. */
export function trackWidth(track: ArrangedTrack, widthOf = (pattern: WrittenPattern): number => pattern.width): number {
  const patterns = new Set(track.clips.map(({ content }) => content));
  return Math.max(1, ...[...patterns].map((each) => (typeof each === "number" ? 1 : widthOf(each))));
}

/** Its `.instrument` line, if that is in this text. */
export function headingOf({ source, program }: AssembledSong, instrument: number): PlacedStatement | undefined {
  const name = instrumentName(program, instrument);
  return source.placed.find(
    (placed) => keywordOf(placed) === "instrument" && textOf(placed.statement.arguments[0].value.span) === name,
  );
}

export function withVoices(song: AssembledSong, instrument: number, needed: number): TextChange[] {
  const heading = headingOf(song, instrument)?.statement.arguments;
  if (!heading || song.program.instruments[instrument].voices >= needed) return [];
  const given = heading.find((option) => option.name?.text.toLowerCase() === "voices");
  return [
    given
      ? replacing(given.value.span, String(needed))
      : inserting(endOfSpan(heading[0].value.span), ` voices=${needed}`),
  ];
}
