// The score as plain lists of numbers, in whichever of several forms packs best.
import { MODE } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import { HOLD, type Program, RELEASE } from "../../vm/program/program.ts";
import { getOrMake } from "./cache.ts";
import type { Choices } from "./choices.ts";
import type { Patch } from "./patch.ts";

/** A hold is the commonest cell. It is 0, so that a player can skip it with one test. */
export const PACKED_CELL = { hold: 0, release: 1 };
const PATTERN_LENGTHS = [16, 8, 32, 4, 64, 12, 24, 48, 6];

export interface PackedTrack {
  readonly voices: number;
  readonly cells: number[];
  readonly velocities: number[];
}

const results = new WeakMap<object, Map<string, unknown>>();

/** A search lays out the same score thousands of times. */
function once<Result>(source: object, way: string, make: () => Result): Result {
  return getOrMake(
    getOrMake(results, source, () => new Map()),
    way,
    make,
  ) as Result;
}

/** `flatTracks`, cached by the patch and not by the program, which its owner may change. */
export function tracksOf(patch: Patch, dropsIdleReleases: boolean): readonly PackedTrack[] {
  return once(patch, `${dropsIdleReleases}`, () => flatTracks(patch.program, dropsIdleReleases));
}

/** The same notes, with a track for each voice, so that a player need not pass them from one voice to the next. */
export function voiceTracksOf(patch: Patch, dropsIdleReleases: boolean): readonly PackedTrack[] {
  return once(patch, `by voice ${dropsIdleReleases}`, () => {
    const modes = patch.instruments.flatMap(({ voices, mode }) => Array(voices).fill(mode));
    return tracksOf(patch, dropsIdleReleases).flatMap((track) => splitTrack(track, modes.splice(0, track.voices)));
  });
}

function splitTrack({ cells, velocities }: PackedTrack, modes: readonly number[]): PackedTrack[] {
  const split = modes.map(() => ({
    voices: 1,
    cells: cells.map(() => PACKED_CELL.hold),
    velocities: cells.map(() => FULL),
  }));
  let turn = 0;
  cells.forEach((cell, row) => {
    if (cell > PACKED_CELL.release && modes[turn] === MODE.poly) {
      split[turn].cells[row] = PACKED_CELL.release;
      turn = (turn + 1) % modes.length;
    }
    split[turn].cells[row] = cell;
    split[turn].velocities[row] = velocities[row];
  });
  return split;
}

/** Every row of every track. Silent tracks fill the gaps, so that each track's voices follow the last one's. */
export function flatTracks({ score: { rows, patterns, tracks } }: Program, dropsIdleReleases: boolean): PackedTrack[] {
  const rowsOf = (value: number): number[] => Array(rows).fill(value);
  const silent = (voices: number): PackedTrack => ({
    voices,
    cells: rowsOf(PACKED_CELL.hold),
    velocities: rowsOf(FULL),
  });
  const flat: PackedTrack[] = [];
  let nextVoice = 0;
  for (const { firstVoice, voices, order } of tracks.toSorted((a, b) => a.firstVoice - b.firstVoice)) {
    const track = silent(voices);
    let [row, isHeld] = [0, false];
    for (const { pattern, transpose } of order) {
      patterns[pattern].cells.slice(0, Math.max(rows - row, 0)).forEach((cell, index) => {
        if (cell === RELEASE && (isHeld || !dropsIdleReleases)) track.cells[row] = PACKED_CELL.release;
        if (cell > HOLD) track.cells[row] = cell + transpose;
        track.velocities[row++] = patterns[pattern].velocities?.[index] ?? FULL;
        if (cell !== HOLD) isHeld = cell !== RELEASE;
      });
    }
    if (!track.cells.some(Boolean)) continue;
    if (firstVoice > nextVoice) flat.push(silent(firstVoice - nextVoice));
    flat.push(track);
    nextVoice = firstVoice + voices;
  }
  return flat;
}

type Rows = readonly (readonly number[])[];

interface Cut {
  /** The pattern of each piece of each track. Equal ones are one array. */
  readonly order: Rows;
  readonly shifts: readonly number[];
  readonly distinct: Rows;
}

function cutIntoPatterns(tracks: Rows, length: number, isTransposed: boolean): Cut {
  const pieces = tracks.flatMap((cells) =>
    Array.from({ length: Math.ceil(cells.length / length) }, (_, piece) =>
      Array.from({ length }, (_, at) => cells[piece * length + at] ?? PACKED_CELL.hold),
    ),
  );
  const isNote = (cell: number): boolean => cell > PACKED_CELL.release;
  const shifts = pieces.map((cells) =>
    isTransposed && cells.some(isNote) ? Math.min(...cells.filter(isNote), 0xff) - 2 : 0,
  );
  const byText = new Map<string, number[]>();
  const order = pieces.map((cells, piece) => {
    const pattern = cells.map((cell) => (isNote(cell) ? cell - shifts[piece] : cell));
    return getOrMake(byText, pattern.join(), () => pattern);
  });
  return { order, shifts, distinct: [...byText.values()] };
}

export interface ScoreForm {
  /** The rows of a pattern. Without `orders`, each track is one pattern. */
  readonly length: number;
  /** All patterns, end to end. */
  readonly patterns: readonly number[];
  /** The pattern of each piece of each track, and what is added to its notes. */
  readonly orders?: readonly number[];
  readonly shifts?: readonly number[];
}

/** Chooses how the cells or the velocities of all tracks are stored. `key` names the choices. */
export function scoreForm(
  key: string,
  packed: readonly PackedTrack[],
  field: "cells" | "velocities",
  choices: Choices,
  givenLength?: number,
): ScoreForm {
  const tracks = packed.map((each) => each[field]);
  const rows = tracks[0].length;
  // The best length depends on whether patterns are transposed, so the two are chosen together.
  const forms = (givenLength ? [givenLength] : [...PATTERN_LENGTHS, rows]).flatMap((length) =>
    (field === "cells" && length < rows ? [false, true] : [false]).map((isTransposed) => ({ length, isTransposed })),
  );
  const { length, isTransposed } = choices.pick(`${key} form`, forms);
  if (length >= rows) return { length: rows, patterns: tracks.flat() };
  const cut = once(packed, `${field} ${length} ${isTransposed}`, () => cutIntoPatterns(tracks, length, isTransposed));
  const distinct = choices.order(`${key} patterns of ${length}${isTransposed ? " transposed" : ""}`, cut.distinct);
  const orders = cut.order.map((pattern) => distinct.indexOf(pattern));
  return { length, patterns: distinct.flat(), orders, shifts: isTransposed ? cut.shifts : undefined };
}
