// A guess at the work that each voice does, from its code and the score.
import { clearedSlots } from "../../vm/program/layout.ts";
import { ticksPerRow } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { type Region, sizeOf } from "../ir/ir.ts";
import { assumeZeros } from "../passes/assume-zeros.ts";
import { removeDeadCode } from "../passes/dead-code.ts";
import { scoredNotes } from "../scored-notes.ts";
import type { VoiceDraft } from "../specialise/voice.ts";

/** In statements for a frame, on average over the score. A voice whose envelopes are spent still runs its tails. */
export function workOfVoices(loaded: VerifiedProgram, drafts: readonly VoiceDraft[]): number[] {
  return drafts.flatMap(({ instrument, frame, envelopes, specialiser }) => {
    const places = loaded.layout.instruments[instrument];
    const spent = { locals: new Set(envelopes.map(({ signal }) => signal)), cells: new Set<Region>() };
    const tails = removeDeadCode(assumeZeros(frame, spent, specialiser.builder).block, new Set(clearedSlots(places)));
    const [awake, asleep] = [frame, tails].map(sizeOf);
    return awakeShares(loaded, instrument).map((share) => asleep + (awake - asleep) * share);
  });
}

/** For each voice. An instrument that no note starts may never be silent. */
function awakeShares(loaded: VerifiedProgram, instrument: number): number[] {
  const { program } = loaded;
  const length = program.score.rows * ticksPerRow(program);
  const notes = scoredNotes(loaded, instrument, length);
  const shares = Array.from({ length: program.instruments[instrument].voices }, (): number => (notes.length ? 0 : 1));
  for (const { voice, frames } of notes) shares[voice] += frames / length;
  return shares;
}
