// Writes a score as `.pattern` and `.track` lines.

import { FULL } from "../../units/kit/routines.ts";
import { noteName } from "../../vm/program/names.ts";
import { firstVoices, HOLD, type Pattern, type PatternUse, type Program, RELEASE } from "../../vm/program/program.ts";
import { spell, VELOCITY } from "../values/domains.ts";
import { wrapWords } from "./columns.ts";
import { withRepeats } from "./song-text.ts";
import type { UsableNames } from "./usable-names.ts";

const CELL_WIDTH = 3;

export function cellText(cell: number, velocity = FULL): string {
  if (cell === HOLD || cell === RELEASE) return cell === HOLD ? "." : "-";
  return noteName(cell) + (velocity === FULL ? "" : `@${spell(VELOCITY, velocity)}`);
}

/** One word for each beat, so that lines break between beats and rows line up from pattern to pattern. */
function beatWords({ cells, velocities }: Pattern, rowsPerBeat: number): string[] {
  const texts = cells.map((cell, row) => cellText(cell, velocities?.[row]).padEnd(CELL_WIDTH));
  if (cells.length > 2 && cells.slice(1).every((cell) => cell === HOLD)) {
    return cells[0] === HOLD ? [`.*${cells.length}`] : [texts[0], `.*${cells.length - 1}`];
  }
  const group = rowsPerBeat >= 3 && rowsPerBeat <= 8 ? rowsPerBeat : 4;
  return Array.from(
    { length: Math.ceil(cells.length / group) },
    (_, beat) => `${texts.slice(beat * group, (beat + 1) * group).join(" ")} `,
  );
}

function orderWords(order: readonly PatternUse[], names: UsableNames): string[] {
  return withRepeats(
    order.map(
      ({ pattern, transpose }) => names.patterns[pattern] + (transpose > 0 ? `+${transpose}` : transpose || ""),
    ),
  );
}

function aligned(entries: readonly { lead: string; words: readonly string[] }[]): string[] {
  const width = entries.reduce((widest, { lead }) => Math.max(widest, lead.length), 0) + 2;
  return entries.flatMap(({ lead, words }) => wrapWords(lead.padEnd(width), words));
}

/** The paragraph of patterns and the paragraph of tracks. */
export function scoreLines({ score, instruments, rowsPerBeat }: Program, names: UsableNames): string[][] {
  const patterns = score.patterns.map((pattern, index) => ({
    lead: `.pattern ${names.patterns[index]}`,
    words: beatWords(pattern, rowsPerBeat),
  }));
  const starts = firstVoices(instruments);
  const taken = new Set<number>();
  const tracks = score.tracks.map(({ firstVoice, voices, order }) => {
    const instrument = starts.findLastIndex((start) => start <= firstVoice);
    let firstFree = starts[instrument];
    while (taken.has(firstFree)) firstFree++;
    for (let voice = 0; voice < voices; voice++) taken.add(firstVoice + voice);
    const isWhole = firstVoice === starts[instrument] && voices === instruments[instrument].voices;
    const first = firstVoice === firstFree ? "" : ` first=${firstVoice - starts[instrument] + 1}`;
    return {
      lead: `.track ${names.instruments[instrument]}${first}${isWhole ? "" : ` voices=${voices}`}`,
      words: orderWords(order, names),
    };
  });
  return [aligned(patterns), aligned(tracks)];
}
