// The blocks of the arrangement: each playing of a pattern, with its notes in small.
import type { PlacedClip, WrittenPattern } from "../../asm/song/arrangement.ts";
import { HIT_WORD, notesIn, rowsOfPattern } from "../../language/edits/pattern-notes.ts";
import { clipWord, type Placement } from "../../language/edits/track-edits.ts";
import { clipAt, patternOf, type SongLane } from "../../language/song.ts";
import { clamp } from "../../units/kit/math.ts";
import { drawing, element } from "../dom.ts";
import { overRows } from "./time-sheet.ts";

export interface SongBlock extends Placement {
  readonly pattern: WrittenPattern;
  readonly transpose: number;
}

export function blockOf(lane: SongLane, clip?: PlacedClip): SongBlock | undefined {
  const pattern = patternOf(clip);
  return clip && pattern && { lane, row: clip.row, rows: clip.rows, pattern, transpose: clip.transpose };
}

export function blockOnRow(lane: SongLane, row: number): SongBlock | undefined {
  return blockOf(lane, lane.track && clipAt(lane.track, row));
}

export function restFor({ lane, row, rows }: Placement): Placement {
  return { lane, row, rows };
}

export function movedBlock(block: SongBlock, rows: number, isCopy = false): Placement[] {
  const moved = { ...block, row: Math.max(block.row + rows, 0) };
  return isCopy ? [moved] : [restFor(block), moved];
}

export function transposedBlock(block: SongBlock, semitones: number): Placement[] {
  const { min, max } = block.pattern.range;
  return [{ ...block, transpose: clamp(block.transpose + semitones, min, max) }];
}

/** Adds playings after a block, or takes away that many, back to the first of its repeats. */
export function repeatedBlock(block: SongBlock, count: number): Placement[] {
  const after = (times: number): SongBlock => ({ ...block, row: block.row + times * block.rows });
  const placements: Placement[] = [];
  for (let times = 1; times <= count; times++) placements.push({ ...after(times), anchor: block.row });
  for (let times = 0; times > count; times--) {
    const earlier = blockOnRow(block.lane, after(times - 1).row);
    if (earlier?.pattern !== block.pattern || earlier.transpose !== block.transpose) break;
    placements.push(restFor(after(times)));
  }
  return placements;
}

const miniatures = new WeakMap<WrittenPattern, { outline: string; height: number }>();
/** A drum's one pitch would otherwise fill the block. */
const LEAST_SEMITONES = 7;
/** In rows, so that repeated notes do not run together. */
const NOTE_GAP = 0.3;

function miniatureOf(pattern: WrittenPattern): { outline: string; height: number } {
  const known = miniatures.get(pattern);
  if (known) return known;
  const notes = notesIn(rowsOfPattern(pattern));
  const pitches = [...new Set(notes.map(({ cell }) => cell))];
  const [low, high] = [Math.min(...pitches), Math.max(...pitches)];
  const height = Math.max(high - low + 1, LEAST_SEMITONES);
  const top = (high + low + height) / 2;
  const lines = notes.map(
    ({ row, rows, cell, word }) => `M${row} ${top - cell}h${word === HIT_WORD ? 1 : rows - NOTE_GAP}`,
  );
  miniatures.set(pattern, { outline: lines.join(""), height });
  return miniatureOf(pattern);
}

export function blockElement({ row, rows, pattern, transpose }: SongBlock): HTMLElement {
  const { outline, height } = miniatureOf(pattern);
  const { root: picture, path } = drawing(rows, height);
  path.setAttribute("d", outline);
  const title = clipWord(pattern.name, transpose);
  const className = outline ? "block" : "block empty";
  const edge = element("i", { className: "edge", title: "Drag to repeat" });
  return overRows(element("div", { className, title }, element("span", {}, title), picture, edge), row, rows);
}
