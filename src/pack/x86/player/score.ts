// Stores the score in tables, and gives the code that plays one row of one track.

import { MODE } from "../../../units/kit/machine.ts";
import { FULL } from "../../../units/kit/routines.ts";
import { binary, choose } from "../../code/algebra.ts";
import { storedVoiceFields } from "../../code/surroundings.ts";
import type { Translation } from "../../code/translation.ts";
import { assign, type Expr, index, NOTHING, number, sequence } from "../../code/tree.ts";
import type { Choices } from "../../plan/choices.ts";
import { PACKED_CELL, type ScoreForm, scoreForm, tracksOf, voiceTracksOf } from "../../plan/score.ts";
import type { MemoryMap, Table } from "../memory.ts";
import { type DataSection, tableSection } from "./data.ts";

export interface StoredScore {
  readonly sections: readonly DataSection[];
  /** The rows of a pattern, unless each track is one. */
  readonly patternLength?: number;
  /** What a track takes of the list that `driver piece` points into, and the length of that list. */
  readonly trackLength: number;
  readonly end: number;
  /** Plays a track's row. Where tracks have several voices, it moves `voice` to the one that takes a note. */
  readonly play: Expr;
  /** The voices of the track, unless each has one. */
  readonly voiceCount?: Expr;
}

export function storeScore(
  { globals, routines }: Translation,
  part: number,
  prefix: string,
  memory: MemoryMap,
  choices: Choices,
): StoredScore | undefined {
  const patch = globals.plan.patches[part];
  const { startNote, isAllPoly, isModeMixed, hasVelocities } = routines[part];
  const dropsReleases = choices.flag(`${prefix}drop idle releases`);
  const written = tracksOf(patch, dropsReleases);
  if (!written.length) return undefined;
  // Voices take turns only where all of them are polyphonic. Otherwise the turns are taken here, once and for all.
  const takesTurns =
    isAllPoly && written.some(({ voices }) => voices > 1) && choices.flag(`${prefix}voices take turns`, true);
  const tracks = takesTurns ? written : voiceTracksOf(patch, dropsReleases);
  const key = `${prefix}${takesTurns ? "" : "voices' "}`;

  const sections: DataSection[] = [];
  const table = (name: string, items: readonly number[], position: Expr): Expr => {
    const list = globals.name(`list ${prefix}${name}`);
    memory.addTable(list, prefix + name, items);
    sections.push(tableSection(memory.tables.get(list) as Table, "score", name.replace("_", " ")));
    return index(list, position);
  };
  const [cell, piece, row, track] = globals.names("driver cell", "driver piece", "driver row", "driver track");
  const lookUp = (name: string, { length, patterns, orders }: ScoreForm): Expr => {
    const start = orders && binary("*", table(`${name}_orders`, orders, piece), number(length));
    return table(`${name}_patterns`, patterns, start ? binary("+", start, row) : piece);
  };
  const cells = scoreForm(`${key}cells`, tracks, "cells", choices);
  const end = (cells.orders ?? cells.patterns).length;
  const trackLength = end / tracks.length;

  const settings: Expr[] = [];
  if (cells.shifts) settings.push(assign(cell, binary("+", cell, table("cell_shifts", cells.shifts, piece))));
  if (hasVelocities && globals.isRead("voice.velocity")) {
    const stored = lookUp("velocity", scoreForm(`${key}velocities`, tracks, "velocities", choices, cells.length));
    settings.push(assign(globals.name("driver velocity"), binary("/", stored, number(FULL))));
  }
  if (isModeMixed) {
    const modes = patch.instruments.flatMap(({ voices, mode }) => Array(voices * trackLength).fill(mode ?? MODE.poly));
    settings.push(assign(globals.name("driver mode"), table("voice_modes", modes.slice(0, end), piece)));
  }

  const [voice, turn] = globals.names("voice", "driver turn");
  const current = takesTurns ? binary("+", voice, binary("*", turn, globals.late("voiceBytes").expr)) : voice;
  const gate = binary("+", current, number(memory.cellBytes * storedVoiceFields(globals).indexOf("gate")));
  const release = globals.isRead("voice.gate")
    ? assign(index(globals.name("driver memory"), gate, "voice.gate"), number(0))
    : NOTHING;
  const voiceCount = takesTurns
    ? table(
        "track_voices",
        tracks.map(({ voices }) => voices),
        track,
      )
    : undefined;
  const nextTurn = voiceCount && [
    assign(turn, binary("+", turn, number(1))),
    choose(binary("===", voiceCount, turn), assign(turn, number(0)), NOTHING),
    assign(voice, current),
  ];
  const start = sequence([...(nextTurn ?? []), ...settings, startNote]);
  const isNote = binary(">", cell, number(PACKED_CELL.release));
  const act = isAllPoly ? sequence([release, choose(isNote, start, NOTHING)]) : choose(isNote, start, release);
  const play = sequence([assign(cell, lookUp("cell", cells)), choose(cell, act, NOTHING)]);
  return { sections, patternLength: cells.orders && cells.length, trackLength, end, play, voiceCount };
}
