// From patterns, tracks and sections to the program's score.
import { pastLimit } from "../../vm/program/limits.ts";
import { type Program, rowsOf, type Track } from "../../vm/program/program.ts";
import type { Header } from "../build/header.ts";
import type { DraftInstrument } from "../build/targets.ts";
import { Mistake } from "../diagnostics.ts";
import { type Expansion, linesOf } from "../expand/expand.ts";
import type { Assembling } from "../values/stored-values.ts";
import type { ArrangedTrack, SongArrangement } from "./arrangement.ts";
import { checkBars, withoutEvenOnes } from "./bar-check.ts";
import { LanePatterns } from "./lanes.ts";
import { BarMap } from "./meters.ts";
import { PatternTable } from "./patterns.ts";
import { joinSections, metersOfSections, type PlacedTrack, placeClips, readSections, readSong } from "./sections.ts";
import { SequenceReader } from "./sequences.ts";
import { shareVoices, TrackReader } from "./tracks.ts";

export interface BuiltScore {
  readonly parts: Pick<Program, "score" | "meters" | "sections">;
  readonly patternNames: readonly string[];
  readonly bars: BarMap;
  readonly arrangement: Omit<SongArrangement, "curves">;
}

export function buildScore(
  expansion: Expansion,
  header: Header,
  instruments: readonly DraftInstrument[],
  context: Assembling,
): BuiltScore {
  const { calculator, report } = context;
  const { rowsPerBar } = calculator.grid;
  const sequences = new SequenceReader(context);
  const table = new PatternTable(linesOf(expansion, "pattern"), sequences, context);
  const written = table.all();
  const reader = new TrackReader(instruments, table, sequences, context);
  const sections = readSections(expansion.sections, reader, context);
  const song = report.attempt(() => readSong(linesOf(expansion, "song"), sections, sequences, context)) ?? [];

  const placed: PlacedTrack[] = [];
  for (const line of linesOf(expansion, "track")) {
    report.attempt(() => {
      // Each track needs a voice of its own.
      const excess = pastLimit("voices", placed.length + 1);
      if (excess) throw new Mistake(line.scope.at(line.directive.arguments[0].value.span), `the tracks need ${excess}`);
      const track = reader.read(line, rowsPerBar);
      placed.push({ ...track, isInSections: false, clips: placeClips(track, 0, Number.POSITIVE_INFINITY) });
    });
  }
  placed.push(...(report.attempt(() => joinSections(song)) ?? []));
  const lanes = report.attempt(() => new LanePatterns(written));
  const { tracks, arranged } = lowerTracks(placed, lanes, instruments, context);

  const ownMeters = metersOfSections(song, rowsPerBar);
  if (ownMeters && (header.meter?.length ?? 0) > 1) {
    const { origin } = song.find((playing) => playing.rowsPerBar) ?? song[0];
    report.error(origin, "a section cannot have its own meter when the song's `.meter` has changes");
  }
  const meters = ownMeters ?? header.meter;
  const bars = new BarMap(meters ?? [{ row: 0, rowsPerBar }]);
  checkBars(meters ? table.bars : withoutEvenOnes(table.bars, header.rowsperbeat), arranged, bars.meters, report);

  const patterns = lanes?.patterns ?? [];
  const last = song.at(-1);
  const rows = header.rows || Math.max(rowsOf(tracks, patterns), last ? last.row + last.rows : 0);
  const played = song.filter(({ row }) => row < rows);
  return {
    parts: {
      score: { rows, patterns, tracks },
      ...(meters && { meters }),
      ...(played.length && { sections: played.map(({ name, row }) => ({ name, row })) }),
    },
    patternNames: lanes?.names ?? [],
    bars,
    arrangement: {
      patterns: written,
      tracks: arranged,
      sections: played.map(({ name, row, rows, origin, span }) => ({ name, row, rows, origin, span })),
    },
  };
}

/** A track's lanes share its voices evenly. */
function lowerTracks(
  placed: readonly PlacedTrack[],
  patterns: LanePatterns | undefined,
  instruments: readonly DraftInstrument[],
  { report }: Assembling,
): { tracks: Track[]; arranged: ArrangedTrack[] } {
  const widthOf = ({ clips }: PlacedTrack): number =>
    clips.reduce((widest, { content }) => Math.max(widest, typeof content === "number" ? 1 : content.width), 1);
  const wide = placed.map((track) => ({ ...track, width: widthOf(track) }));
  const shares = shareVoices(wide, instruments, report);
  const tracks: Track[] = [];
  const arranged = wide.map(({ instrument, origin, isInSections, clips, width }, index) => {
    const { firstVoice, voices } = shares[index];
    const startOf = (lane: number): number => firstVoice + Math.ceil((lane * voices) / width);
    const lanes: number[] = [];
    report.attempt(() => {
      for (let lane = 0; patterns && voices && lane < width; lane++) {
        const order = patterns.orderOf(clips, lane, origin);
        lanes.push(tracks.length);
        tracks.push({ firstVoice: startOf(lane), voices: startOf(lane + 1) - startOf(lane), order });
      }
    });
    return { instrument, origin, isInSections, clips, lanes };
  });
  return { tracks, arranged };
}
