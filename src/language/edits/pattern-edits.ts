// Writes what was done in the piano roll into a `.pattern` line.
import type { WrittenPattern } from "../../asm/song/arrangement.ts";
import type { AssembledSong } from "../song.ts";
import type { TextChange } from "./changes.ts";
import { type PatternRows, rowsOfPattern, rowText } from "./pattern-notes.ts";
import { rewriteItems, spellWords, type WrittenRows } from "./sequence-text.ts";
import { addStatement, directiveOf, sequenceLead } from "./statements.ts";
import { trackWidth, withVoices } from "./voices.ts";

/** Fewer holds than this are easier to read one by one. */
const FEWEST_REPEATED_HOLDS = 4;

function spellCells(word: string, count: number): string {
  return word === "." && count >= FEWEST_REPEATED_HOLDS ? `.*${count}` : Array(count).fill(word).join(" ");
}

export function patternChanges(song: AssembledSong, pattern: WrittenPattern, rows: PatternRows): TextChange[] {
  const before: WrittenRows = {
    words: rowsOfPattern(pattern).map(rowText),
    offsets: pattern.steps.map(({ span, through }) => (through.at(-1) ?? span).offset),
  };
  const width = rows.reduce((widest, { length }) => Math.max(widest, length), 1);
  const needs = song.program.instruments.map(() => 0);
  for (const track of song.arrangement.tracks) {
    needs[track.instrument] += trackWidth(track, (each) => (each === pattern ? width : each.width));
  }
  return [
    rewriteItems(directiveOf(song.source, pattern.origin), before, rows.map(rowText), spellCells),
    ...needs.flatMap((needed, instrument) => (width > pattern.width ? withVoices(song, instrument, needed) : [])),
  ];
}

/** Adds a pattern, whose name is `stem` with the first number that is free. */
export function addPattern(
  { source, arrangement }: AssembledSong,
  stem: string,
  rows: PatternRows,
): { name: string; change: TextChange } {
  let number = 1;
  while (arrangement.patterns.some(({ name }) => name === `${stem}_${number}`)) number++;
  const name = `${stem}_${number}`;
  const text = sequenceLead(source, "pattern", name) + spellWords(rows.map(rowText), spellCells);
  return { name, change: addStatement(source, "pattern", text) };
}
