// Writes an instrument's notes as assembly: one track of chords, with a pattern for each bar that differs.
import { wrapWords } from "../../../asm/print/columns.ts";
import { cellText } from "../../../asm/print/score-text.ts";
import { withRepeats } from "../../../asm/print/song-text.ts";
import { A4_NOTE } from "../../../units/kit/machine.ts";
import { FULL } from "../../../units/kit/routines.ts";
import type { Stroke } from "../perform.ts";
import type { Grid } from "./grid.ts";

export interface WrittenTrack {
  readonly patternLines: readonly string[];
  readonly trackLines: readonly string[];
  /** At least as many as the machine's score will hold for it. */
  readonly cells: number;
  /** How many notes gave way to others, for lack of voices. */
  readonly cut: number;
}

/** One place in the chords, whose notes follow one another. */
interface Lane {
  /** By row: a note, or a release. */
  readonly words: Map<number, string>;
  start: number;
  end: number;
}

const A4_KEY = 69;
const [HOLD, RELEASE] = [".", "-"];
/** Shorter runs of holds are written out. */
const SHORTEST_RUN = 4;

/** If every lane is busy and there is no voice for another, a new note cuts short the oldest. */
function splitIntoLanes(strokes: readonly Stroke[], grid: Grid, mostLanes: number): { lanes: Lane[]; cut: number } {
  const lanes: Lane[] = [];
  let cut = 0;
  const placed = strokes.map(({ note, key, end }) => ({ note, key, rows: grid.rowsOf({ start: note.start, end }) }));
  // A chord is written from the bottom up. If it is too large, its top stays, since that has the melody.
  for (const { note, key, rows } of placed.sort((a, b) => a.rows[0] - b.rows[0] || a.key - b.key)) {
    const [start, end] = rows;
    let lane = lanes.find((candidate) => candidate.end <= start);
    if (!lane && lanes.length < mostLanes) {
      lane = { words: new Map(), start, end };
      lanes.push(lane);
    } else if (!lane) {
      cut++;
      lane = lanes.reduce((oldest, other) => (other.start < oldest.start ? other : oldest));
      lane.words.delete(lane.end);
    }
    lane.words.set(start, cellText(key + A4_NOTE - A4_KEY, Math.round(note.velocity * FULL)));
    lane.words.set(end, RELEASE);
    Object.assign(lane, { start, end });
  }
  return { lanes, cut };
}

/** The cell of each row on which anything happens, in order. A cell releases the lanes past its last. */
function cellsOf(lanes: readonly Lane[]): [row: number, cell: string][] {
  const rows = [...new Set(lanes.flatMap(({ words }) => [...words.keys()]))].sort((a, b) => a - b);
  const isSounding = lanes.map(() => false);
  return rows.map((row) => {
    const words = lanes.map((lane) => lane.words.get(row) ?? HOLD);
    for (const [lane, word] of words.entries()) if (word !== HOLD) isSounding[lane] = word !== RELEASE;
    const needed = words.slice(0, isSounding.lastIndexOf(true) + 1);
    if (needed.length > 1) return [row, `[${needed.join(" ")}]`];
    return [row, needed[0] === HOLD ? `[${HOLD} ${RELEASE}]` : (needed[0] ?? RELEASE)];
  });
}

function holds(rows: number): string[] {
  return rows < SHORTEST_RUN ? new Array(rows).fill(HOLD) : [`${HOLD}*${rows}`];
}

export function writeTrack(name: string, strokes: readonly Stroke[], grid: Grid, voices: number): WrittenTrack {
  const { lanes, cut } = splitIntoLanes(strokes, grid, voices);
  const cells = cellsOf(lanes);
  const patterns = new Map<string, { name: string; words: string[] }>();
  const order: string[] = [];
  let [row, laneRows] = [0, 0];
  for (let next = 0; next < cells.length; ) {
    const { first, past } = grid.barAt(cells[next][0]);
    if (first > row) order.push(`${HOLD}*${first - row}`);
    const words: string[] = [];
    laneRows += first - row;
    for (row = first; cells[next]?.[0] < past; row = cells[next++][0] + 1) {
      words.push(...holds(cells[next][0] - row), cells[next][1]);
    }
    words.push(...holds(past - row));
    row = past;
    const text = words.join(" ");
    laneRows += patterns.has(text) ? 1 : past - first + 1;
    const pattern = patterns.get(text) ?? { name: `${name}_${patterns.size + 1}`, words };
    patterns.set(text, pattern);
    order.push(pattern.name);
  }
  const nameWidth = `${name}_${patterns.size}`.length;
  return {
    patternLines: [...patterns.values()].flatMap((each) =>
      wrapWords(`.pattern ${each.name.padEnd(nameWidth)}  `, each.words),
    ),
    trackLines: order.length ? wrapWords(`.track ${name}  `, withRepeats(order)) : [],
    cells: laneRows * lanes.length,
    cut,
  };
}
