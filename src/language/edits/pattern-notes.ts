// A pattern as notes with lengths, and the changes to its cells that a piano roll asks for.
import { textOf } from "../../asm/diagnostics.ts";
import type { WrittenPattern } from "../../asm/song/arrangement.ts";
import { spell, VELOCITY } from "../../asm/values/domains.ts";
import { C4_NOTE } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import { noteName, parseNote } from "../../vm/program/names.ts";
import { HOLD, RELEASE } from "../../vm/program/program.ts";

export interface PatternCell {
  /** `RELEASE`, `HOLD` or a note. */
  readonly cell: number;
  readonly velocity: number;
  /** How it was written, such as `x` or `D#4`. */
  readonly word?: string;
}

/** For each row, its one cell or the cells of its chord. */
export type PatternRows = readonly (readonly PatternCell[])[];

export interface RollNote extends PatternCell {
  readonly row: number;
  /** Its place in its chord. */
  readonly lane: number;
  /** Until the next cell that ends it, or the end of the pattern. */
  readonly rows: number;
}

export const HIT_WORD = "x";
const HELD = [{ cell: HOLD, velocity: FULL }];
const RELEASED = [{ cell: RELEASE, velocity: FULL }];

const isNote = ({ cell }: PatternCell): boolean => cell > HOLD;
const isHold = (cells: readonly PatternCell[]): boolean => cells.length === 1 && cells[0].cell === HOLD;
const isRelease = (cells: readonly PatternCell[]): boolean => cells.every(({ cell }) => cell === RELEASE);

export function rowsOfPattern({ steps }: WrittenPattern): PatternRows {
  return steps.map(({ notes }) => notes.map(({ cell, velocity, span }) => ({ cell, velocity, word: textOf(span) })));
}

export function notesIn(rows: PatternRows): RollNote[] {
  const notes: RollNote[] = [];
  let sounding: ({ rows: number } | undefined)[] = [];
  rows.forEach((cells, row) => {
    if (!isHold(cells)) {
      sounding = cells.map((each, lane) => {
        if (!isNote(each)) return each.cell === HOLD ? sounding[lane] : undefined;
        return notes[notes.push({ ...each, row, lane, rows: 0 }) - 1];
      });
    }
    for (const note of sounding) if (note) note.rows++;
  });
  return notes;
}

function soundsInto(rows: PatternRows, row: number): boolean {
  return notesIn(rows.slice(0, row)).some((note) => note.row + note.rows === row && note.word !== HIT_WORD);
}

/** A note joins the chord that starts on its row. Without a length, it sounds until the next cell that is not a hold. */
export function withNote(rows: PatternRows, row: number, note: PatternCell, length?: number): PatternRows {
  const others = rows[row].filter(({ cell }) => cell !== note.cell);
  const isPlainChord = others.every(isNote);
  const cells = isPlainChord ? [...others, note].sort((a, b) => a.cell - b.cell) : [...others, note];
  const added = rows.with(row, others.some(isNote) ? cells : [note]);
  return length === undefined || others.some(isNote) ? added : withLength(added, row, length);
}

/** A chord's notes all get this length, up to the next note. */
export function withLength(rows: PatternRows, row: number, length: number): PatternRows {
  const next = rows.findIndex((cells, at) => at > row && cells.some(isNote));
  const limit = next < 0 ? rows.length : next;
  return rows.map((cells, at) => (at <= row || at >= limit ? cells : at === row + length ? RELEASED : HELD));
}

export function withoutNote(rows: PatternRows, { row, lane, rows: length }: RollNote): PatternRows {
  const cells = rows[row];
  // A lane that holds must keep its place in the chord.
  const rest = cells.every(isNote) ? cells.toSpliced(lane, 1) : cells.with(lane, RELEASED[0]);
  if (!isRelease(rest)) return rows.with(row, rest);
  // The note before keeps its length, and this one's own release has nothing left to end.
  const emptied = rows.with(row, soundsInto(rows, row) ? RELEASED : HELD);
  return isRelease(rows[row + length] ?? HELD) ? emptied.with(row + length, HELD) : emptied;
}

/** Whether a release ends the note, so that it has a length of its own to keep when it is moved. */
function isReleased(rows: PatternRows, { row, rows: length }: RollNote): boolean {
  return isRelease(rows[row + length] ?? HELD);
}

export function withNoteMoved(rows: PatternRows, note: RollNote, row: number, cell: number): PatternRows {
  const moved = { cell, velocity: note.velocity, word: note.word };
  if (row !== note.row)
    return withNote(withoutNote(rows, note), row, moved, isReleased(rows, note) ? note.rows : undefined);
  const isTaken = rows[row].some((other, lane) => other.cell === cell && lane !== note.lane);
  return isTaken ? rows : rows.with(row, rows[row].with(note.lane, moved));
}

export function withVelocity(rows: PatternRows, row: number, velocity: number, lane?: number): PatternRows {
  const isMeant = (cell: PatternCell, at: number): boolean => isNote(cell) && (lane === undefined || at === lane);
  return rows.with(
    row,
    rows[row].map((cell, at) => (isMeant(cell, at) ? { ...cell, velocity } : cell)),
  );
}

export function resized(rows: PatternRows, count: number): PatternRows {
  return Array.from({ length: count }, (_, row) => rows[row] ?? HELD);
}

function pitchText({ cell, word = "" }: PatternCell): string {
  if (!isNote({ cell, velocity: FULL })) return cell === HOLD ? "." : "-";
  return (word === HIT_WORD ? C4_NOTE : parseNote(word)) === cell ? word : noteName(cell);
}

function velocityText(cell: PatternCell): string {
  return isNote(cell) && cell.velocity !== FULL ? `@${spell(VELOCITY, cell.velocity)}` : "";
}

export function rowText(cells: readonly PatternCell[]): string {
  if (cells.length === 1) return pitchText(cells[0]) + velocityText(cells[0]);
  const isEven = cells.every((cell) => velocityText(cell) === velocityText(cells[0]));
  const words = cells.map((cell) => pitchText(cell) + (isEven ? "" : velocityText(cell)));
  return `[${words.join(" ")}]${isEven ? velocityText(cells[0]) : ""}`;
}
