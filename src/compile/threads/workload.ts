// A guess at the work that each voice does, from its code and the score.
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { operandValues } from "../../vm/program/instruction.ts";
import { clearedSlots } from "../../vm/program/layout.ts";
import { firstVoices, HOLD, RELEASE, ticksPerRow } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { type Region, sizeOf } from "../ir/ir.ts";
import { assumeZeros } from "../passes/assume-zeros.ts";
import { removeDeadCode } from "../passes/dead-code.ts";
import type { VoiceDraft } from "../specialise/voice.ts";

/** In statements for a frame, on average over the score. A voice whose envelopes are spent still runs its tails. */
export function workOfVoices(loaded: VerifiedProgram, drafts: readonly VoiceDraft[]): number[] {
  const starts = firstVoices(loaded.program.instruments);
  return drafts.flatMap(({ instrument, frame, envelopes, specialiser }) => {
    const places = loaded.layout.instruments[instrument];
    const spent = { locals: new Set(envelopes.map(({ signal }) => signal)), cells: new Set<Region>() };
    const tails = removeDeadCode(assumeZeros(frame, spent, specialiser.builder).block, new Set(clearedSlots(places)));
    const [awake, asleep] = [frame, tails].map(sizeOf);
    return Array.from(
      { length: places.voices.length },
      (_, voice) => asleep + (awake - asleep) * awakeShare(loaded, instrument, starts[instrument] + voice),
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
