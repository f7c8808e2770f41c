// A guess at the work that each voice does, from its state and the score.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { operandValues } from "../../vm/program/instruction.ts";
import type { Extent } from "../../vm/program/layout.ts";
import { firstVoices, HOLD, RELEASE, ticksPerRow } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";

/** Fitted to profiles of eleven songs and Chrysalis. A tick also counts the root of how many numbers it keeps. */
const WORK = { voice: 1, tick: 2, line: 1.5 };

function countOf(dimensions: readonly Extent[]): number {
  return dimensions.reduce((count, { length }) => count * length, 1);
}

/** For a frame, on average over the score. A delay line never sleeps. */
export function workOfVoices(loaded: VerifiedProgram): number[] {
  const starts = firstVoices(loaded.program.instruments);
  return loaded.layout.instruments.flatMap(({ instructions, voices }, instrument) => {
    let [always, whileAwake] = [WORK.voice, 0];
    for (const state of instructions.flatMap(({ states }) => states)) {
      let numbers = 0;
      for (const { isLine, dimensions } of Object.values(state)) {
        if (isLine) always += WORK.line * countOf(dimensions.slice(0, -1));
        else numbers += countOf(dimensions);
      }
      whileAwake += WORK.tick + Math.sqrt(numbers);
    }
    return Array.from(
      { length: voices.length },
      (_, voice) => always + whileAwake * awakeShare(loaded, instrument, starts[instrument] + voice),
    );
  });
}

/** A voice that no note starts may never be silent. */
function awakeShare({ program, code }: VerifiedProgram, instrument: number, voice: number): number {
  const { rows, tracks, patterns } = program.score;
  const track = tracks.find(({ firstVoice, voices }) => firstVoice <= voice && voice < firstVoice + voices);
  const tails = code[instrument].flatMap(
    (instruction) => instruction.unit.tailSeconds?.(operandValues(instruction)) ?? [],
  );
  if (!track || !tails.length) return 1;
  const tailRows = (Math.min(...tails) * SAMPLE_RATE) / ticksPerRow(program);
  let [awakeRows, until, notes, isHeld] = [0, 0, 0, false];
  const cells = track.order.flatMap(({ pattern }) => patterns[pattern].cells);
  for (let row = 0; row < rows; row++) {
    const cell = cells[row] ?? HOLD;
    // A track's notes take its voices in turn.
    if (cell !== HOLD) isHeld = cell !== RELEASE && track.firstVoice + (++notes % track.voices) === voice;
    if (isHeld) until = row + 1 + tailRows;
    awakeRows += Math.min(Math.max(until - row, 0), 1);
  }
  return awakeRows / rows;
}
