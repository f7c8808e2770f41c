// A song's time signatures, and where its bars fall. A beat is a quarter note.
import { DEFAULT_BEATS_PER_BAR } from "../../vm/program/program.ts";
import type { Timeline } from "./timeline.ts";

export interface TimeSignature {
  readonly beat: number;
  readonly beatsPerBar: number;
}

/** Anything outside this is a damaged event. */
const BEATS_PER_BAR = { min: 1 / 16, max: 256 };
/** An end that is this few beats past a bar line is taken to be on it. */
const OVERHANG = 1 / 8;
const ROUNDING = 1e-6;

/** The first is at beat 0. One that only repeats the last, on a bar line, is left out. */
export function signaturesOf({ events, tempoMap }: Timeline): TimeSignature[] {
  const signatures = [{ beat: 0, beatsPerBar: DEFAULT_BEATS_PER_BAR }];
  for (const { event, time } of events) {
    if (event.type !== "timeSignature") continue;
    const [beat, beatsPerBar] = [tempoMap.beatAt(time), (4 * event.numerator) / event.denominator];
    if (!(beatsPerBar >= BEATS_PER_BAR.min && beatsPerBar <= BEATS_PER_BAR.max)) continue;
    if (beat - signatures[signatures.length - 1].beat < ROUNDING) signatures.pop();
    const last = signatures.at(-1);
    const isRepeat = last?.beatsPerBar === beatsPerBar && barLineFrom([last], beat - ROUNDING) < beat + ROUNDING;
    if (!isRepeat) signatures.push({ beat: last ? beat : 0, beatsPerBar });
  }
  return signatures;
}

/** The first bar line at or after a beat. */
function barLineFrom(signatures: readonly TimeSignature[], from: number): number {
  const index = Math.max(
    signatures.findLastIndex(({ beat }) => beat <= from),
    0,
  );
  const { beat, beatsPerBar } = signatures[index];
  const line = beat + Math.ceil((from - beat) / beatsPerBar) * beatsPerBar;
  return Math.min(line, signatures[index + 1]?.beat ?? line);
}

/** The beat that ends the last bar, for a song that stops at `beat`. */
export function closingBarLine(signatures: readonly TimeSignature[], beat: number): number {
  return barLineFrom(signatures, Math.max(beat - OVERHANG, ROUNDING));
}
