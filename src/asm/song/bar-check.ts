// Warns where the rows between a pattern's bar lines are not whole bars.
import { plural } from "../../vm/errors.ts";
import type { MeterChange } from "../../vm/program/program.ts";
import type { Report } from "../diagnostics.ts";
import type { ArrangedTrack, Clip, WrittenPattern } from "./arrangement.ts";
import { lastAtOrBefore } from "./meters.ts";
import type { WrittenBar } from "./patterns.ts";

/** Where no meter is given, `|` may just as well mark beats or half bars, as long as it does so evenly. */
export function withoutEvenOnes(
  patterns: ReadonlyMap<WrittenPattern, readonly WrittenBar[]>,
  rowsPerBeat: number,
): Map<WrittenPattern, readonly WrittenBar[]> {
  return new Map(
    [...patterns].filter(([, bars]) => bars.some(({ rows }) => rows !== bars[0].rows || rows % rowsPerBeat)),
  );
}

/** A pattern is held to the meters under which a track plays it, and one that no track names to any of the song's. */
export function checkBars(
  patterns: ReadonlyMap<WrittenPattern, readonly WrittenBar[]>,
  tracks: readonly ArrangedTrack[],
  meters: readonly MeterChange[],
  report: Report,
): void {
  if (!patterns.size) return;
  const starts = meters.map(({ row }) => row);
  const played = new Map<Clip["content"], Set<number>>();
  for (const { clips } of meters.length > 1 ? tracks : []) {
    for (const { content, row, rows } of clips) {
      const lengths = played.get(content) ?? new Set();
      for (let at = lastAtOrBefore(starts, row); starts[at] < row + rows; at++) lengths.add(meters[at].rowsPerBar);
      played.set(content, lengths);
    }
  }
  const all = new Set(meters.map(({ rowsPerBar }) => rowsPerBar));
  for (const [pattern, bars] of patterns) {
    const lengths = [...(played.get(pattern) ?? all)];
    for (const { rows, line, side } of bars) {
      if (lengths.some((length) => rows % length === 0)) continue;
      const hint = `a bar has ${lengths.slice(0, 4).join(" or ")}, by \`.meter\` and \`.rowsperbeat\``;
      report.warn(line, `the bar ${side} this line has ${plural(rows, "row")}`, hint);
    }
  }
}
