// What the routines between blocks need to know of a program, as columns of numbers that any engine can hold.
import { FULL } from "../../units/kit/routines.ts";
import type { LaidOutProgram, Layout, Slot } from "../program/layout.ts";
import {
  CONTROL_DIVISOR,
  DEFAULT_BEATS_PER_BAR,
  firstVoices,
  NO_SWING,
  type Program,
  ticksPerRow,
} from "../program/program.ts";
import { tempoPointsOf } from "../program/timing.ts";

type Column = readonly number[];

/** A column called `first…` has an extra last item, so item `n` always runs from `first[n]` up to `first[n + 1]`. */
export interface Tables {
  readonly bpm: number;
  readonly rowsPerBeat: number;
  readonly ticksPerRow: number;
  /** As `timeRow` takes them. */
  readonly tempo: Column;
  readonly swing: number;
  readonly rows: number;
  readonly trackCount: number;
  readonly voiceCount: number;
  /** `bar` is the number of the bar that each starts. */
  readonly meters: { readonly row: Column; readonly rowsPerBar: Column; readonly bar: Column };
  readonly sections: { readonly row: Column; readonly end: Column };
  readonly tracks: { readonly firstUse: Column; readonly lowestVoice: Column; readonly voices: Column };
  readonly uses: { readonly pattern: Column; readonly transpose: Column };
  readonly patterns: { readonly firstCell: Column };
  readonly cells: { readonly note: Column; readonly velocity: Column };
  readonly controls: { readonly initial: Column; readonly smoothingFrames: Column; readonly wanderFrames: Column };
  readonly instruments: { readonly firstVoice: Column; readonly firstState: Column };
  /** The state of one side of one unit. */
  readonly states: { readonly firstRun: Column };
  /** Floats that lie side by side in a state. The offset is in bytes from the start of the voice. */
  readonly runs: { readonly offset: Column; readonly count: Column; readonly isDouble: Column };
}

/** Where each list starts if they are joined, and then where the last ends. */
export function startsOf(lists: readonly (readonly unknown[])[]): number[] {
  const starts = [0];
  for (const { length } of lists) starts.push(starts[starts.length - 1] + length);
  return starts;
}

export function tablesOf({ program, layout }: LaidOutProgram): Tables {
  const { controls } = program;
  const { firstState, ...states } = stateTables(layout);
  const firstVoice = firstVoices(program.instruments);
  return {
    bpm: program.bpm,
    rowsPerBeat: program.rowsPerBeat,
    ticksPerRow: ticksPerRow(program),
    tempo: tempoPointsOf(program),
    swing: program.swing ?? NO_SWING,
    voiceCount: firstVoice[program.instruments.length],
    ...scoreTables(program),
    ...clockTables(program),
    controls: {
      initial: controls.map(({ initial }) => initial / CONTROL_DIVISOR),
      smoothingFrames: controls.map(({ smoothingFrames }) => smoothingFrames),
      wanderFrames: controls.map(({ wanderFrames }) => wanderFrames),
    },
    instruments: { firstVoice, firstState },
    ...states,
  };
}

/** Many times as fast as `flat`, which matters for long repeats, and on the audio thread. */
export function concatenate<Item>(lists: readonly (readonly Item[])[]): Item[] {
  const items: Item[] = [];
  for (const list of lists) for (const item of list) items.push(item);
  return items;
}

type ScoreTables = Pick<Tables, "rows" | "trackCount" | "tracks" | "uses" | "patterns" | "cells">;

function scoreTables({ score: { rows, tracks, patterns } }: Program): ScoreTables {
  const uses = concatenate(tracks.map(({ order }) => order));
  return {
    rows,
    trackCount: tracks.length,
    tracks: {
      firstUse: startsOf(tracks.map(({ order }) => order)),
      lowestVoice: tracks.map(({ firstVoice }) => firstVoice),
      voices: tracks.map(({ voices }) => voices),
    },
    uses: { pattern: uses.map(({ pattern }) => pattern), transpose: uses.map(({ transpose }) => transpose) },
    patterns: { firstCell: startsOf(patterns.map(({ cells }) => cells)) },
    cells: {
      note: concatenate(patterns.map(({ cells }) => cells)),
      velocity: concatenate(patterns.map(({ cells, velocities }) => velocities ?? cells.map(() => FULL))),
    },
  };
}

function clockTables({
  meters: given,
  sections = [],
  rowsPerBeat,
  score,
}: Program): Pick<Tables, "meters" | "sections"> {
  const meters = given ?? [{ row: 0, rowsPerBar: DEFAULT_BEATS_PER_BAR * rowsPerBeat }];
  const bar = [0];
  for (const [before, { row }] of meters.slice(1).entries()) {
    bar.push(bar[before] + Math.ceil((row - meters[before].row) / meters[before].rowsPerBar));
  }
  return {
    meters: { row: meters.map(({ row }) => row), rowsPerBar: meters.map(({ rowsPerBar }) => rowsPerBar), bar },
    sections: {
      row: sections.map(({ row }) => row),
      end: sections.map((_, index) => sections[index + 1]?.row ?? score.rows),
    },
  };
}

/** A slot's innermost arrays. */
function runsOf(slot: Slot): Slot[] {
  const [outer, ...dimensions] = slot.dimensions;
  if (!dimensions.length) return [slot];
  const offsets = Array.from({ length: outer.length }, (_, index) => slot.offset + index * outer.stride);
  return offsets.flatMap((offset) => runsOf({ ...slot, offset, dimensions }));
}

function stateTables(layout: Layout): Pick<Tables, "states" | "runs"> & { firstState: Column } {
  const byInstrument = layout.instruments.map(({ instructions }) =>
    instructions
      .flatMap(({ states }) => states)
      .map((state) => Object.values(state).flatMap((slot) => (slot.storage === "i32" ? [] : runsOf(slot))))
      .filter(({ length }) => length),
  );
  const runs = byInstrument.flat(2);
  return {
    firstState: startsOf(byInstrument),
    states: { firstRun: startsOf(byInstrument.flat()) },
    runs: {
      offset: runs.map(({ offset }) => offset),
      count: runs.map(({ dimensions }) => dimensions[0]?.length ?? 1),
      isDouble: runs.map(({ storage }) => Number(storage === "f64")),
    },
  };
}
