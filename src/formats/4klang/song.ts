// Reads `4klang.inc`, the assembly file in which 4klang exports a song: its tempo, its notes and its units.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { clamp } from "../../units/kit/math.ts";
import { InputError, plural } from "../../vm/errors.ts";
import { LIMITS, pastLimit } from "../../vm/program/limits.ts";
import { BPM_RANGE, framesInBeats, HOLD, LOWEST_NOTE, RELEASE, ROWS_PER_BEAT_RANGE } from "../../vm/program/program.ts";
import type { Warn } from "../patch.ts";
import { MOST_VOICES, type Synth } from "./file.ts";
import { NasmData } from "./nasm.ts";
import { checkedKinds, hasFeature, Stream, UnitReader } from "./song-units.ts";

/** For each instrument, the cells of each pattern that it plays. */
export type Notes = readonly (readonly (readonly number[])[])[];

const FRAMES_A_MINUTE = 60 * SAMPLE_RATE;
const HIGHEST_KEY = 127;

/** No line of Instar's assembly starts with `%`. */
export function is4klangSong(text: string): boolean {
  return /^[ \t\ufeff]*%(define|macro)\b/im.test(text) && /\bGO4K_|\bMAX_INSTRUMENTS\b/.test(text);
}

function wholeIn(data: NasmData, name: string, min: number, max: number): number {
  const value = data.value(name);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError(`\`${name}\` is ${value}, and must be a whole number from ${min} to ${max}`, data.path);
}

export function readSongFile(text: string, path: string, warn: Warn): Synth & { readonly notes: Notes } {
  if (/^[ \t]*go4k_VM_process\b/m.test(text)) {
    throw new InputError("this is 4klang's player; the song is in the `4klang.inc` that goes with it", path);
  }
  const data = new NasmData(text, path);
  // A store's list is a byte, in which the largest number means its own.
  const count = wholeIn(data, "MAX_INSTRUMENTS", 1, LIMITS.instruments.max - 1);
  const reader = new UnitReader(data, wholeIn(data, "MAX_VOICES", 1, MOST_VOICES));
  const instruments = Array.from({ length: count }, (_, index) => reader.nextList(`instrument ${index + 1}`, false));
  const lists = [...instruments, reader.nextList("the global list", true)];
  if (reader.values.remaining) {
    const cause = `the units leave ${plural(reader.values.remaining, "value")} unread`;
    warn(reader.values, `${cause}, so the list of commands and the list of values may not agree`);
  }
  if (hasFeature(data, "GROOVE_PATTERN"))
    warn({ place: path }, "its groove is part of the player, so the rows are even here");

  const timing = timingOf(data);
  const lfoCyclesPerBeat = (data.value("DEF_LFO_NORMALIZE") * FRAMES_A_MINUTE) / timing.bpm;
  return {
    lists,
    ...timing,
    // The file rounds the LFOs' rate to about six digits.
    lfoCyclesPerBeat: Number(lfoCyclesPerBeat.toPrecision(6)),
    checkedKinds: checkedKinds(data),
    clips: data.has("GO4K_CLIP_OUTPUT") || hasFeature(data, "16BIT_OUTPUT"),
    notes: notesOf(data, count),
  };
}

/** The player counts `SAMPLES_PER_TICK` and ignores `BPM`, so this is the tempo near `BPM` that has such rows. */
function timingOf(data: NasmData): Pick<Synth, "bpm" | "rowsPerBeat"> {
  const rowFrames = wholeIn(data, "SAMPLES_PER_TICK", 2, FRAMES_A_MINUTE);
  const rowsAMinute = FRAMES_A_MINUTE / rowFrames;
  const stated = data.has("BPM") ? data.value("BPM") : rowsAMinute / 4;
  const fewestRows = Math.ceil(rowsAMinute / BPM_RANGE.max);
  const mostRows = Math.min(ROWS_PER_BEAT_RANGE.max, Math.floor(rowsAMinute / BPM_RANGE.min));
  const rowsPerBeat = clamp(Math.round(rowsAMinute / stated) || 1, fewestRows, mostRows);
  const hundredths = (100 * rowsAMinute) / rowsPerBeat;
  const miss = (bpm: number): number => Math.abs(framesInBeats(1 / rowsPerBeat, bpm) - rowFrames);
  const candidates = [Math.round(100 * stated), Math.floor(hundredths), Math.ceil(hundredths)].map(
    (each) => each / 100,
  );
  return { rowsPerBeat, bpm: candidates.reduce((best, bpm) => (miss(bpm) < miss(best) ? bpm : best)) };
}

function notesOf(data: NasmData, instruments: number): Notes {
  const patternRows = wholeIn(data, "PATTERN_SIZE", 1, LIMITS.rows.max);
  const listLength = wholeIn(data, "MAX_PATTERNS", 1, LIMITS.rows.max);
  const rows = wholeIn(data, "MAX_TICKS", 1, Math.min(LIMITS.rows.max, listLength * patternRows));
  const excess = pastLimit("cells", instruments * rows);
  if (excess) throw new InputError(excess, data.path);
  const hold = data.value("HLD");
  const cells = new Stream(data, "go4k_patterns").rest().map((byte) => {
    if (byte === hold) return HOLD;
    // The player compares signed bytes, so those past the highest key are below `HLD` too.
    return byte < hold || byte > HIGHEST_KEY ? RELEASE : Math.max(byte, LOWEST_NOTE);
  });
  const orders = new Stream(data, "go4k_pattern_lists");
  const nextPattern = (): number[] => {
    const { place } = orders;
    const number = orders.next();
    const pattern = cells.slice(number * patternRows, (number + 1) * patternRows);
    if (pattern.length === patternRows) return pattern;
    const known = plural(Math.floor(cells.length / patternRows), "pattern");
    throw new InputError(`this plays pattern ${number}, but the file has only ${known}, counted from 0`, place);
  };
  return Array.from({ length: instruments }, () =>
    Array.from({ length: listLength }, nextPattern)
      .map((pattern, position) => pattern.slice(0, Math.max(rows - position * patternRows, 0)))
      .filter(({ length }) => length),
  );
}
