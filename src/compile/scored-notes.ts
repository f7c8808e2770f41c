// The notes that a score gives an instrument, with a guess at how long each keeps its voice awake.
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import { operandValues } from "../vm/program/instruction.ts";
import { firstVoices, HOLD, RELEASE, ticksPerRow } from "../vm/program/program.ts";
import type { VerifiedProgram } from "../vm/program/verify.ts";

export interface ScoredNote {
  /** Counted from the instrument's first. */
  readonly voice: number;
  readonly pitch: number;
  readonly frames: number;
}

/** Infinite if the instrument has no envelope. */
function tailFramesOf({ code }: VerifiedProgram, instrument: number): number {
  const tails = code[instrument].flatMap((each) => each.unit.tailSeconds?.(operandValues(each)) ?? []);
  return tails.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY) * SAMPLE_RATE;
}

/** Those of the first `length` frames, as if the tempo never changed. */
export function scoredNotes(verified: VerifiedProgram, instrument: number, length: number): ScoredNote[] {
  const { score, instruments } = verified.program;
  const [first, { voices }] = [firstVoices(instruments)[instrument], instruments[instrument]];
  const [rowFrames, tail] = [ticksPerRow(verified.program), tailFramesOf(verified, instrument)];
  const notes: { voice: number; pitch: number; start: number; end: number }[] = [];
  for (const track of score.tracks) {
    const lowest = track.firstVoice - first;
    if (lowest >= voices || lowest + track.voices <= 0) continue;
    const latest: typeof notes = [];
    const endAt = (turn: number, frame: number): void => {
      if (latest[turn]) latest[turn].end = Math.min(latest[turn].end, frame);
    };
    let [turn, start] = [0, 0];
    for (const { pattern, transpose } of track.order) {
      if (start >= length) break;
      for (const cell of score.patterns[pattern].cells) {
        if (cell !== HOLD) endAt(turn, start + tail);
        if (cell !== HOLD && cell !== RELEASE) {
          // A track's notes take its voices in turn.
          turn = (turn + 1) % track.voices;
          endAt(turn, start);
          latest[turn] = { voice: lowest + turn, pitch: cell + transpose, start, end: length };
          notes.push(latest[turn]);
        }
        start += rowFrames;
      }
    }
  }
  return notes
    .filter(({ voice, start }) => voice >= 0 && voice < voices && start < length)
    .map(({ voice, pitch, start, end }) => ({ voice, pitch, frames: end - start }));
}
