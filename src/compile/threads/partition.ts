// Cuts a program's voices into runs of about equal work, for threads that hand the buses from one to the next.
import { BYTES_OF } from "../../units/kit/fields.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { firstVoices } from "../../vm/program/program.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { type Block, walk } from "../ir/ir.ts";
import { ALL_PASSES } from "../passes/selection.ts";
import { draftVoice } from "../specialise/voice.ts";
import { noiseAndSends, type VoiceRange } from "./voice-range.ts";
import { workOfVoices } from "./workload.ts";

const MASTER_BUSES = 2;

/** At most `most` runs, and only one if the program cannot be cut. */
export function partition(loaded: VerifiedProgram, most: number): VoiceRange[] {
  const { program, code } = loaded;
  const starts = firstVoices(program.instruments);
  const voiceCount = starts[code.length];
  const drafts = code.map((_, instrument) => draftVoice(loaded, instrument, ALL_PASSES));
  const frames = drafts.map(({ frame }) => frame);
  if (anyHasTrait(code, "bends-time") || carriesOverOnBus(loaded, frames.flat())) return [{ from: 0, to: voiceCount }];

  const workBefore = [0];
  for (const work of workOfVoices(loaded, drafts)) workBefore.push(workBefore[workBefore.length - 1] + work);
  const allowed = allowedCuts(loaded, frames, starts);
  const cuts = Array.from({ length: most - 1 }, (_, index) => {
    const goal = ((index + 1) / most) * workBefore[voiceCount];
    const miss = (cut: number): number => Math.abs(workBefore[cut] - goal);
    return allowed.reduce((best, cut) => (miss(cut) < miss(best) ? cut : best));
  });
  const bounds = [...new Set([0, ...cuts, voiceCount])];
  return bounds.slice(1).map((to, index) => ({ from: bounds[index], to }));
}

/** Whether an aux bus that is read is written again afterwards, and so carries a signal into the next frame. */
function carriesOverOnBus({ layout }: VerifiedProgram, frame: Block): boolean {
  const { buses } = layout.machine;
  const emptied = new Map<number, boolean>();
  walk(frame, (statement) => {
    if (statement.kind !== "store" || statement.place.region !== buses) return;
    const bus = (statement.place.offset - buses.offset) / BYTES_OF.f32;
    if (bus >= MASTER_BUSES && (statement.from === 0 || emptied.has(bus))) emptied.set(bus, statement.from === 0);
  });
  return [...emptied.values()].includes(false);
}

/** A cut may fall before any voice, unless a send depends on a bus. Then no cut may part a send from its target. */
function allowedCuts(loaded: VerifiedProgram, frames: readonly Block[], starts: readonly number[]): number[] {
  const { code } = loaded;
  const everyCut = Array.from({ length: starts[code.length] + 1 }, (_, voice) => voice);
  const spans = [...code.keys()].flatMap((sender) =>
    loaded.sends.leaving(sender).map(({ receiver }) => ({
      sender,
      from: starts[Math.min(sender, receiver)],
      to: starts[Math.max(sender, receiver) + 1],
    })),
  );
  const senders = [...new Set(spans.map(({ sender }) => sender))];
  if (senders.every((sender) => noiseAndSends(frames[sender], sender, loaded))) return everyCut;
  return everyCut.filter((cut) => !spans.some(({ from, to }) => from < cut && cut < to));
}
