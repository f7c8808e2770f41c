// Rewrites a voice's frame for a schedule: the machine's cells become their streams, and early sends are set apart.
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { type Block, type Local, type Place, regionsOf } from "../ir/ir.ts";
import { joinByStreams, type StreamMemory, withPlaces } from "../ir/streams.ts";
import { removeDeadCode } from "../passes/dead-code.ts";
import { cellAt, placeOf } from "../specialise/memory.ts";
import type { VoiceDraft } from "../specialise/voice.ts";
import { type EarlySends, separateEarlySends } from "./early-sends.ts";
import { noiseFactorsBefore, withNoiseAhead } from "./noise.ts";
import type { Schedule } from "./schedule.ts";

function drawingAhead(
  { program, layout }: VerifiedProgram,
  draft: VoiceDraft,
  { streams, noiseFactors }: Schedule,
): Block {
  const { frame, instrument, voiceIndex } = draft;
  const { builder, pool } = draft.specialiser;
  const { noise } = layout.machine;
  const stream = streams.get(noise.offset)?.slot;
  if (!stream || !noiseFactors || !regionsOf(frame, "load").has(noise)) return frame;
  const factors = noiseFactorsBefore(program, noiseFactors)[instrument];
  const chosen = pool.list(factors).at(voiceIndex);
  const skipped = builder.convert(typeof chosen === "number" ? chosen : cellAt(chosen).read(), "int");
  return removeDeadCode([...builder.finish(), ...withNoiseAhead(frame, noise, placeOf(stream), skipped, builder)]);
}

export function inStreams(
  verified: VerifiedProgram,
  draft: VoiceDraft,
  schedule: Schedule,
  memory: StreamMemory,
): EarlySends {
  const { instrument, voiceIndex } = draft;
  const { builder } = draft.specialiser;
  const machineRegions = new Set([...schedule.streams.values()].map(({ cell }) => cell.region));
  const streamed = (block: Block): Block =>
    withPlaces(block, (place) => {
      const slot = machineRegions.has(place.region) && schedule.streams.get(place.offset)?.slot;
      return slot ? placeOf(slot) : place;
    });
  const frame = streamed(drawingAhead(verified, draft, schedule));
  const ports = schedule.earlySenders.get(instrument);
  if (!ports) return { early: [], rest: frame };

  // The schedule has seen that the sends need nothing shared.
  const { early, rest } = separateEarlySends(frame, ports, () => false) as EarlySends;
  function streamFor({ type }: Local): Place {
    const slot = memory.take(type === "int" ? "i32" : "f64", verified.program.instruments[instrument].voices);
    return placeOf(slot, builder.compute("*", voiceIndex, slot.dimensions[0].stride));
  }
  const parts = joinByStreams([early, rest], streamFor);
  const addresses = builder.finish();
  const [first, second] = parts.map((part) => removeDeadCode([...addresses, ...part]));
  return { early: first, rest: second };
}
