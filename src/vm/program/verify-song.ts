// The verifier's rules for a song's swing, tempo, bars and sections.
import { LIMITS, pastLimit } from "./limits.ts";
import { toName } from "./names.ts";
import type { MeterChange, Program } from "./program.ts";
import { BOUNDARIES, BPM_RANGE, SWING_RANGE } from "./program.ts";

function isWithin(value: number, { min, max }: { min: number; max: number }): boolean {
  return value >= min && value <= max;
}

/** Whether the rows start at 0 and never fall. Whole ones must also rise. */
function isOrdered(places: readonly { row: number }[], areWhole: boolean): boolean {
  const follows = (row: number, before: number): boolean =>
    areWhole ? row > before && Number.isInteger(row) : row >= before;
  return (
    places[0]?.row === 0 &&
    places.every(({ row }, at) => row <= LIMITS.rows.max && (!at || follows(row, places[at - 1].row)))
  );
}

/** Says what is wrong, if anything is. */
export function songFault({ swing, tempo, meters, sections, cues, score }: Program): string | undefined {
  const excess = pastLimit("songMarks", Math.max(tempo?.length ?? 0, meters?.length ?? 0, sections?.length ?? 0));
  if (excess) return excess;
  if (swing !== undefined && !isWithin(swing, SWING_RANGE)) return `the swing cannot be ${swing}`;
  if (tempo && !(isOrdered(tempo, false) && tempo.every(({ bpm }) => isWithin(bpm, BPM_RANGE)))) {
    return "the tempo curve must start at row 0, go forwards, and hold only tempos";
  }
  const isBar = ({ rowsPerBar }: MeterChange): boolean =>
    Number.isInteger(rowsPerBar) && isWithin(rowsPerBar, { min: 1, max: LIMITS.rows.max });
  if (meters && !(isOrdered(meters, true) && meters.every(isBar)))
    return "the meters must start at row 0, go forwards, and have whole rows";
  if (sections && !(isOrdered(sections, true) && sections.every(({ row }) => row < score.rows))) {
    return "the sections must start at row 0, go forwards, and lie inside the score";
  }
  if (sections?.some(({ name }) => !name || toName(name) !== name || pastLimit("nameCharacters", name.length))) {
    return "a section has a name that assembly cannot write";
  }
  if (cues.some(({ on }) => on !== undefined && !BOUNDARIES.includes(on))) return "a cue waits for something unknown";
  return cues.some(({ goTo }) => goTo !== undefined && !sections?.[goTo])
    ? "a cue goes to a section that does not exist"
    : undefined;
}
