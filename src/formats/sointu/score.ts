// Sointu's tracks each have their own patterns, all of one length. Ours share named ones.
import { LIMITS } from "../../vm/program/limits.ts";
import { firstVoices, HOLD, NO_SCORE, type Score, type Track } from "../../vm/program/program.ts";
import type { Warn } from "../patch.ts";
import { PatternBook } from "../pattern-book.ts";
import type { Entry } from "./entry.ts";
import type { SointuInstrument } from "./patch.ts";

export function convertScore(
  entry: Entry,
  patch: readonly SointuInstrument[],
  warn: Warn,
): { score: Score; patternNames: string[] } {
  const trackEntries = entry.member("tracks").items;
  const length = entry.member("length").within(0, LIMITS.rows.max);
  if (!trackEntries.length || !length) return { score: NO_SCORE, patternNames: [] };
  const rowsPerPattern = entry.member("rowsperpattern").within(1, LIMITS.rows.max);
  entry.checkLimit("rows", length * rowsPerPattern);

  const book = new PatternBook();

  function patternFor(written: readonly number[], owner: string): number {
    const meant = written.slice(0, rowsPerPattern);
    while (meant.at(-1) === HOLD) meant.pop();
    return book.numberOf(meant.join(), owner, () => {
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
    const own = track.member("patterns").items.map(({ bytes }) => patternFor(bytes, owner));
    const order = track.member("order").items.map(({ integer }) => own[integer] ?? patternFor([], owner));
    while (order.length && order.at(-1) === book.numbers.get("")) order.pop();
    tracks.push({ firstVoice, voices, order: order.map((pattern) => ({ pattern, transpose: 0 })) });
    firstVoice += voices;
  }
  return { score: { rows: length * rowsPerPattern, patterns: book.patterns, tracks }, patternNames: book.names };
}
