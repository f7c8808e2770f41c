// Where the beats, sections and notes that have been played wait until the host takes them.
import { array, type Cells, double, float, int, type ValuesOf } from "../../units/kit/fields.ts";

export const ENTRY_KIND = { beat: 1, section: 2, note: 3 };
/** The numbers of an entry. A beat or a section has those up to `section`; a note has the first two and the last three. */
export const ENTRY_FIELD = { kind: 0, frame: 1, bar: 2, beat: 3, section: 4, instrument: 5, note: 6, velocity: 7 };
export const ENTRY_FIELDS = 8;

export function journalFields(capacity: number, voiceCount: number) {
  return {
    /** A ring. When it is full, a new entry takes the place of the oldest. */
    entries: array(array(double, ENTRY_FIELDS), capacity),
    oldest: int,
    count: int,
    /** As they were when it last looked, so that it can tell what is new. */
    section: int,
    strikes: array(int, voiceCount),
    keys: array(float, voiceCount),
  };
}

export interface Journal extends Omit<ValuesOf<ReturnType<typeof journalFields>>, "entries"> {
  readonly entries: ArrayLike<Cells>;
}
