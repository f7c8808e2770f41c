// Writes an arrangement as patterns and tracks: a track for each line of notes, and a pattern for each bar that differs.
import { A4_NOTE, MODE } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import { about, InputError, plural } from "../../vm/errors.ts";
import { within } from "../../vm/player/events.ts";
import { type Limit, pastLimit } from "../../vm/program/limits.ts";
import {
  CONTROL_DIVISOR,
  firstVoices,
  HOLD,
  instrumentName,
  type Pattern,
  type Program,
  RELEASE,
  ROWS_PER_BEAT_RANGE,
  storedNames,
  type Track,
} from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import type { Imported } from "../patch.ts";
import { PatternBook } from "../pattern-book.ts";
import type { Arrangement, PlayedNote } from "./arrangement.ts";
import { Grid } from "./grid.ts";
import { lengthOf } from "./perform.ts";

export interface Scored extends Imported {
  /** How far notes moved to fit the rows. */
  readonly fit: string;
}

/** Notes that follow one another. */
interface Line {
  /** By row. */
  readonly cells: Map<number, { readonly cell: number; readonly velocity: number }>;
  start: number;
  end: number;
}

const A4_KEY = 69;
const MOST_BEATS_PER_BAR = 16;

function refusePast(limit: Limit, count: number, path: string): void {
  const excess = pastLimit(limit, count);
  if (excess) throw new InputError(`its score would have ${excess}`, path);
}

/** If every line is busy and there is no voice for another, a new note cuts short the oldest. */
function splitIntoLines(notes: readonly PlayedNote[], grid: Grid, mostLines: number): { lines: Line[]; cut: number } {
  const lines: Line[] = [];
  let cut = 0;
  // Each chord from the top down, so that a melody tends to stay in the first line.
  const ordered = [...notes].sort((a, b) => grid.rowAt(a.note.start) - grid.rowAt(b.note.start) || b.key - a.key);
  for (const { note, key } of ordered) {
    const [start, end] = grid.rowsOf(note);
    let line = lines.find((candidate) => candidate.end <= start);
    if (!line && lines.length < mostLines) {
      line = { cells: new Map(), start, end };
      lines.push(line);
    } else if (!line) {
      cut++;
      line = lines.reduce((oldest, other) => (other.start < oldest.start ? other : oldest));
      if (line.start === start) continue;
      line.cells.delete(line.end);
    }
    line.cells.set(start, { cell: key + A4_NOTE - A4_KEY, velocity: Math.round(note.velocity * FULL) });
    line.cells.set(end, { cell: RELEASE, velocity: FULL });
    Object.assign(line, { start, end });
  }
  return { lines, cut };
}

/** Cuts lines into patterns of one bar each. */
class BarBook extends PatternBook {
  private cellCount = 0;

  constructor(
    private readonly rowsPerBar: number,
    private readonly path: string,
  ) {
    super();
  }

  orderOf({ cells, end }: Line, owner: string): Track["order"] {
    const barCount = Math.floor(end / this.rowsPerBar) + 1;
    this.spend(barCount);
    const bars = Array.from({ length: barCount }, (): [row: number, cell: number, velocity: number][] => []);
    for (const [row, { cell, velocity }] of cells) {
      bars[Math.floor(row / this.rowsPerBar)].push([row % this.rowsPerBar, cell, velocity]);
    }
    return bars.map((bar) => ({ pattern: this.numberOf(bar.join(), owner, () => this.patternOf(bar)), transpose: 0 }));
  }

  private patternOf(bar: readonly (readonly number[])[]): Pattern {
    this.spend(this.rowsPerBar);
    const [cells, velocities] = [HOLD, FULL].map((value): number[] => new Array(this.rowsPerBar).fill(value));
    for (const [row, cell, velocity] of bar) [cells[row], velocities[row]] = [cell, velocity];
    return velocities.every((velocity) => velocity === FULL) ? { cells } : { cells, velocities };
  }

  private spend(cells: number): void {
    this.cellCount += cells;
    refusePast("cells", this.cellCount, this.path);
  }
}

/** Without `rowsPerBeat`, it uses the coarsest grid that fits the notes. */
export function toScore(arrangement: Arrangement, rowsPerBeat?: number): Scored {
  const { song, program: source, notes } = arrangement;
  const { min, max } = ROWS_PER_BEAT_RANGE;
  const grid =
    rowsPerBeat === undefined ? Grid.fitting(song) : new Grid(song, within("the rows a beat", rowsPerBeat, min, max));
  const rows = Math.max(grid.rowAt(lengthOf(arrangement)), 1);
  refusePast("rows", rows, song.path);
  const barRows = song.beatsPerBar * grid.rowsPerBeat;
  const isUsableBar = Number.isInteger(barRows) && barRows > 0 && song.beatsPerBar <= MOST_BEATS_PER_BAR;
  const book = new BarBook(isUsableBar ? barRows : 4 * grid.rowsPerBeat, song.path);

  const { controls, losses } = freezeControls(arrangement);
  const starts = firstVoices(source.instruments);
  const tracks = source.instruments.flatMap(({ voices, mode }, index): Track[] => {
    const name = instrumentName(source, index);
    const own = notes.filter(({ instrument }) => instrument === index);
    const { lines, cut } = splitIntoLines(own, grid, mode === MODE.poly ? voices : 1);
    if (cut) losses.push(`${name} has too few voices, so ${plural(cut, "note")} gave way to others`);
    // The first lines have the most notes, so they get the voices that are left over.
    const voiceAt = (line: number): number => Math.ceil((line * voices) / lines.length);
    return lines.map((line, number) => ({
      firstVoice: starts[index] + voiceAt(number),
      voices: voiceAt(number + 1) - voiceAt(number),
      order: book.orderOf(line, name),
    }));
  });
  if (song.changesTempo) losses.push("a score has one tempo, so the notes keep their times but not their bars");
  if (song.bends.some(({ value }) => value) || song.notes.some(({ slide }) => slide)) {
    losses.push("a score has no pitch bends or slides, so they are left out; `render` plays them");
  }

  const { names: ownNames, ...nameless } = source;
  const names = storedNames({
    title: song.title || (ownNames?.title ?? ""),
    instruments: source.instruments.map((_, index) => instrumentName(source, index)),
    labels: verify(source).code.map((units, index) => units.map((_, unit) => ownNames?.labels[index]?.[unit] ?? "")),
    patterns: book.names,
  });
  const score = { rows, patterns: book.patterns, tracks };
  const timing = { bpm: song.bpm, rowsPerBeat: grid.rowsPerBeat };
  const program = { ...nameless, ...timing, controls, score, ...(names && { names }) };
  about(song.path, () => verify(program));
  const fit = grid.describe();
  const warnings = [...arrangement.warnings, ...losses.map((loss) => `${song.path}: warning: ${loss}`)];
  return { program, remarks: { program: [fit], instruments: [] }, warnings, fit };
}

/** A score cannot move a control, so each keeps the value that it has at its channel's first note. */
function freezeControls({ song, program, moves }: Arrangement): { controls: Program["controls"]; losses: string[] } {
  const firstStarts = new Map([...song.notes].reverse().map(({ channel, start }) => [channel, start]));
  const controls = [...program.controls];
  const moving = new Set<string>();
  for (const { control, channel, time, value } of moves) {
    const initial = Math.round(value * CONTROL_DIVISOR);
    if (time <= (firstStarts.get(channel) ?? 0)) controls[control] = { ...controls[control], initial };
    else if (initial !== controls[control].initial) moving.add(controls[control].name);
  }
  const loss = `a score cannot move controls, so these keep their first values: ${[...moving].join(", ")}`;
  return { controls, losses: moving.size ? [loss] : [] };
}
