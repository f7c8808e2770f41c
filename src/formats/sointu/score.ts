// Sointu's tracks each have their own numbered patterns, all of one length. Ours have named ones.
import { LIMITS } from "../../vm/program/limits.ts";
import { firstVoices, HOLD, NO_SCORE, type Score, type Track } from "../../vm/program/program.ts";
import type { Warn } from "../patch.ts";
import { PatternBook } from "../pattern-book.ts";
import { orderOf, patternsOf, type SongLayout } from "./layout.ts";
import type { SointuInstrument } from "./patch.ts";

export function convertScore(
  layout: SongLayout,
  patch: readonly SointuInstrument[],
  warn: Warn,
): { score: Score; patternNames: string[] } {
  const { score: entry, isOld } = layout;
  const trackEntries = entry.member("tracks").items;
  if (!trackEntries.length) return { score: NO_SCORE, patternNames: [] };
  // The old layout leaves these two to be seen from the first track.
  const length = isOld ? orderOf(trackEntries[0], layout).length : entry.member("length").within(0, LIMITS.rows.max);
  if (!length) return { score: NO_SCORE, patternNames: [] };
  const impliedRows = isOld && !entry.has("rowsperpattern") && patternsOf(trackEntries[0], layout)[0]?.length;
  const rowsPerPattern = impliedRows || entry.member("rowsperpattern").within(1, LIMITS.rows.max);
  entry.checkLimit("rows", length * rowsPerPattern);

  const book = new PatternBook();

  function patternFor(written: readonly number[], owner: string, number?: number): number {
    const meant = written.slice(0, rowsPerPattern);
    while (meant.at(-1) === HOLD) meant.pop();
    return book.numberOf(meant.length ? `${number}` : "", owner, () => {
      entry.checkLimit("cells", (book.patterns.length + 1) * rowsPerPattern);
      return { cells: meant.concat(Array(rowsPerPattern - meant.length).fill(HOLD)) };
    });
  }

  const starts = firstVoices(patch);
  const tracks: Track[] = [];
  let firstVoice = 0;
  for (const track of trackEntries) {
    const wanted = track.member("numvoices").within(0, LIMITS.voices.max);
    const voices = Math.min(wanted, starts[patch.length] - firstVoice);
    if (!voices) {
      warn(track, "this track has no voice to play, so it is left out");
      continue;
    }
    if (voices < wanted) warn(track, `this track wants ${wanted} voices, and gets the last ${voices} of the patch`);
    const owner = patch[starts.findLastIndex((start) => start <= firstVoice)].name;
    book.startTrack();
    const own = patternsOf(track, layout).map((cells, number) => patternFor(cells, owner, number));
    const order = orderOf(track, layout).map(({ integer }) => own[integer] ?? patternFor([], owner));
    while (order.length && order.at(-1) === book.numbers.get("")) order.pop();
    tracks.push({ firstVoice, voices, order: order.map((pattern) => ({ pattern, transpose: 0 })) });
    firstVoice += voices;
  }
  return { score: { rows: length * rowsPerPattern, patterns: book.patterns, tracks }, patternNames: book.names };
}
