// Writes an arrangement as a score, with the song's tempos and bars, a track for each instrument, and automation.
import { assemble } from "../../asm/assemble.ts";
import { usableNames } from "../../asm/print/usable-names.ts";
import { MODE } from "../../units/kit/machine.ts";
import { about, InputError, plural } from "../../vm/errors.ts";
import { within } from "../../vm/player/events.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { type Program, ROWS_PER_BEAT_RANGE, storedNames } from "../../vm/program/program.ts";
import { verify } from "../../vm/program/verify.ts";
import type { Imported } from "../patch.ts";
import type { Arrangement } from "./arrangement.ts";
import { lengthOf, strokesOf } from "./perform.ts";
import { withAutomation } from "./scoring/automation.ts";
import { Grid } from "./scoring/grid.ts";
import { type WrittenTrack, writeTrack } from "./scoring/tracks.ts";

export interface Scored extends Imported {
  /** How far notes moved to fit the rows. */
  readonly fit: string;
}

interface Draft {
  readonly grid: Grid;
  readonly rows: number;
  /** One for each instrument. */
  readonly tracks: readonly WrittenTrack[];
}

/** On the first of the grids whose score is within the limits. */
function draftOn(grids: readonly Grid[], arrangement: Arrangement, names: readonly string[]): Draft {
  const { song, program, notes } = arrangement;
  const { strokes } = strokesOf(notes);
  const strokesByInstrument = names.map((_, index) => strokes.filter(({ instrument }) => instrument === index));
  let excess: string | undefined;
  for (const grid of grids) {
    const rows = Math.max(grid.rowAt(lengthOf(arrangement)), 1);
    excess = pastLimit("rows", grid.barAt(rows).past);
    if (excess) continue;
    const tracks = program.instruments.map(({ voices, mode }, index) =>
      writeTrack(names[index], strokesByInstrument[index], grid, mode === MODE.poly ? voices : 1),
    );
    const cells = tracks.reduce((sum, track) => sum + track.cells, 0);
    excess = pastLimit("cells", cells);
    if (!excess) return { grid, rows, tracks };
  }
  throw new InputError(`its score would have ${excess}`, song.path);
}

/** Lets the assembler lower the chords, on empty instruments that stand in for the program's. */
function assembleScore(program: Program, names: readonly string[], lines: readonly string[]): Program {
  const instruments = program.instruments.map(
    ({ voices }, index) => `.instrument ${names[index]} voices=${voices}\n.end`,
  );
  return assemble([...instruments, ...lines].join("\n")).program;
}

/** Without `rowsPerBeat`, it uses the coarsest grid that fits the notes. */
export function toScore(arrangement: Arrangement, rowsPerBeat?: number): Scored {
  const { song } = arrangement;
  const { min, max } = ROWS_PER_BEAT_RANGE;
  const grids =
    rowsPerBeat === undefined ? Grid.fitting(song) : [new Grid(song, within("the rows a beat", rowsPerBeat, min, max))];
  const ownNames = usableNames(verify(arrangement.program)).instruments;
  const { grid, rows, tracks } = draftOn(grids, arrangement, ownNames);

  const { program: automated, losses } = withAutomation(arrangement, grid, ownNames);
  const { names: given, ...patch } = automated;
  const paragraphs = [
    ...tracks.map(({ patternLines }) => patternLines),
    tracks.flatMap(({ trackLines }) => trackLines),
  ];
  const lowered = assembleScore(patch, given.instruments, [`.rows ${rows}`, ...paragraphs.flat()]);
  const names = storedNames({ ...given, title: song.title || given.title, patterns: lowered.names?.patterns ?? [] });
  const { score } = lowered;
  const program = { ...patch, ...grid.timing, score, ...(names && { names }) };
  about(song.path, () => verify(program));

  tracks.forEach(({ cut }, index) => {
    if (cut) losses.push(`${ownNames[index]} has too few voices, so ${plural(cut, "note")} gave way to others`);
  });
  if (!grid.keepsBars) losses.push(`its bars are not whole at ${plural(grid.rowsPerBeat, "row")} a beat`);
  const fit = grid.describe();
  const warnings = [...arrangement.warnings, ...losses.map((loss) => `${song.path}: warning: ${loss}`)];
  return { program, remarks: { program: [fit], instruments: [], score: { of: score, paragraphs } }, warnings, fit };
}
