// Where the parts of a song lie. Until February 2021, Sointu had the score's at the top level, the instruments one level
// further down, and sends that name a voice and a position in place of an id.
import { HOLD, RELEASE } from "../../vm/program/program.ts";
import type { Entry } from "./entry.ts";

export interface SongLayout {
  readonly isOld: boolean;
  readonly instruments: readonly Entry[];
  /** What holds `tracks` and `rowsperpattern`. */
  readonly score: Entry;
}

export function layoutOfSong(root: Entry): SongLayout {
  const patch = root.member("patch");
  if (!patch.isMapping || !patch.has("instruments")) {
    return { isOld: false, instruments: patch.items, score: root.member("score") };
  }
  for (const table of ["delaytimes", "sampleoffsets"].map((name) => patch.member(name))) {
    if (table.items.length)
      table.fail("this is Sointu's layout from before 14 December 2020, which Instar does not read");
  }
  return { isOld: true, instruments: patch.member("instruments").items, score: root };
}

export function orderOf(track: Entry, { isOld }: SongLayout): Entry[] {
  return track.member(isOld ? "sequence" : "order").items;
}

/** In the oldest files, all tracks have one list of patterns, and the song says which number holds a note. */
export function patternsOf(track: Entry, { isOld, score }: SongLayout): (readonly number[])[] {
  const owner = isOld && !track.has("patterns") ? score : track;
  const patterns = owner.member("patterns").items.map(({ bytes }) => bytes);
  const hold = (isOld && score.member("hold").integer) || HOLD;
  if (hold === HOLD) return patterns;
  return patterns.map((cells) => cells.map((cell) => (cell > hold ? cell : cell === hold ? HOLD : RELEASE)));
}
