// The score as numbers in the data, in whichever of several forms packs best, and the code that reads a cell.
import { FULL } from "../../units/kit/routines.ts";
import { HOLD, type Program, RELEASE } from "../../vm/program/program.ts";
import { binary } from "./algebra.ts";
import type { Choices } from "./choices.ts";
import type { DataString } from "./data.ts";
import { assign, type Js, local, number, raw, sequence } from "./js.ts";
import type { Patch } from "./patch.ts";

/** 0 is the commonest, so that the code can skip it with one test. */
const PACKED = { hold: 0, release: 1 };
const PATTERN_LENGTHS = [16, 8, 32, 4, 64, 12, 24, 48, 6];

export interface PackedTrack {
  readonly voices: number;
  readonly cells: number[];
  readonly velocities: number[];
}

const results = new WeakMap<object, Map<string, unknown>>();

/** A search lays out the same score thousands of times. */
function once<Result>(source: object, way: string, make: () => Result): Result {
  const byWay = results.get(source) ?? new Map();
  results.set(source, byWay);
  if (!byWay.has(way)) byWay.set(way, make());
  return byWay.get(way);
}

/** `flatTracks`, kept for as long as the patch, which is the packer's own. A caller's program may change. */
export function tracksOf(patch: Patch, dropsIdleReleases: boolean): readonly PackedTrack[] {
  return once(patch, `${dropsIdleReleases}`, () => flatTracks(patch.program, dropsIdleReleases));
}

/** Every row of every track. Tracks that only hold are put in, so that each starts where the last one ends. */
export function flatTracks({ score: { rows, patterns, tracks } }: Program, dropsIdleReleases: boolean): PackedTrack[] {
  const silent = (voices: number): PackedTrack => ({
    voices,
    cells: new Array(rows).fill(PACKED.hold),
    velocities: new Array(rows).fill(FULL),
  });
  const flat: PackedTrack[] = [];
  let nextVoice = 0;
  for (const { firstVoice, voices, order } of tracks.toSorted((a, b) => a.firstVoice - b.firstVoice)) {
    const track = silent(voices);
    let [row, isHeld] = [0, false];
    for (const { pattern, transpose } of order) {
      patterns[pattern].cells.slice(0, Math.max(rows - row, 0)).forEach((cell, index) => {
        if (cell === RELEASE && (isHeld || !dropsIdleReleases)) track.cells[row] = PACKED.release;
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
      Array.from({ length }, (_, at) => cells[piece * length + at] ?? PACKED.hold),
    ),
  );
  const isNote = (cell: number): boolean => cell > PACKED.release;
  const shifts = pieces.map((cells) =>
    isTransposed && cells.some(isNote) ? Math.min(...cells.filter(isNote), 0xff) - 2 : 0,
  );
  const byText = new Map<string, number[]>();
  const order = pieces.map((cells, piece) => {
    const pattern = cells.map((cell) => (isNote(cell) ? cell - shifts[piece] : cell));
    const text = pattern.join();
    const known = byText.get(text) ?? pattern;
    byText.set(text, known);
    return known;
  });
  return { order, shifts, distinct: [...byText.values()] };
}

/** Stores a number for each row of each track, and returns the code that looks one up. */
export function storeRows(
  label: string,
  packed: readonly PackedTrack[],
  field: "cells" | "velocities",
  data: DataString,
  choices: Choices,
  track: Js,
  row: Js,
): Js {
  const key = label + field;
  const tracks = packed.map((each) => each[field]);
  const rows = tracks[0].length;
  const length = choices.pick(`${key} pattern length`, [...PATTERN_LENGTHS, rows]);
  const inTrack = (start: Js, stride: number, at: Js): Js =>
    data.at(binary("+", binary("+", binary("*", track, number(stride)), at), start));
  if (length >= rows) return inTrack(data.add(key, tracks.flat()), rows, row);

  const count = Math.ceil(rows / length);
  const isTransposed = field === "cells" && choices.flag(`${key} transposed`);
  const cut = once(packed, `${field} ${length} ${isTransposed}`, () => cutIntoPatterns(tracks, length, isTransposed));
  const distinct = choices.order(`${key} patterns of ${length}${isTransposed ? " transposed" : ""}`, cut.distinct);
  const patterns = data.add(`${key} patterns`, distinct.flat());
  const orders = data.add(
    `${key} orders`,
    cut.order.map((pattern) => distinct.indexOf(pattern)),
  );
  // A position in a string is rounded down, so the quotient needs no rounding.
  const piece = raw`${row}/${length}`;
  const cell = data.at(
    binary(
      "+",
      binary("+", binary("*", inTrack(orders, count, piece), number(length)), binary("%", row, number(length))),
      patterns,
    ),
  );
  if (!isTransposed) return cell;
  const held = local();
  const shifted = binary("+", held, inTrack(data.add(`${key} shifts`, cut.shifts), count, piece));
  return sequence([
    assign(held, cell),
    { kind: "choose", parts: [binary(">", held, number(PACKED.release)), shifted, held] },
  ]);
}
