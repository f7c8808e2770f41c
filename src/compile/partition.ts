// Cuts a program's voices into runs of about equal work, for threads that hand the buses from one to the next.
import { BYTES_OF } from "../units/kit/fields.ts";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import type { LoadedProgram } from "../vm/engine.ts";
import { anyHasTrait, targetsOf } from "../vm/instruction.ts";
import { firstVoices, HOLD, type Program, RELEASE, ticksPerRow } from "../vm/program.ts";
import { type Block, walk } from "./ir.ts";
import type { VoiceRange } from "./share.ts";
import { buildVoice, voiceContext } from "./voice.ts";

const MASTER_BUSES = 2;
/** A guess at how long a voice goes on after its release. */
const TAIL_SECONDS = 0.5;
/** Metering and writing, which fall to the last thread, in statements a frame. */
const HOST_WORK = 300;

/** At most `most` runs, and only one if the program cannot be cut. */
export function partition(loaded: LoadedProgram, most: number): VoiceRange[] {
  const { program, code } = loaded;
  const starts = firstVoices(program.instruments);
  const voiceCount = starts[code.length];
  const context = voiceContext(loaded, true, loaded.layout.bytes);
  const frames = code.map((_, instrument) => {
    buildVoice(context, instrument, context.builder.local("int"));
    return context.builder.finish();
  });
  if (anyHasTrait(code, "bends-time") || carriesOverOnBus(loaded, frames.flat())) return [{ from: 0, to: voiceCount }];

  const busy = busyShares(program, voiceCount);
  const workBefore = [0];
  frames.forEach((frame, instrument) => {
    let statements = 0;
    walk(frame, () => statements++);
    for (const share of busy.slice(starts[instrument], starts[instrument + 1])) {
      workBefore.push(workBefore[workBefore.length - 1] + share * statements);
    }
  });
  const allowed = allowedCuts(loaded, starts);
  const cuts = Array.from({ length: most - 1 }, (_, index) => {
    const goal = ((index + 1) / most) * (workBefore[voiceCount] + HOST_WORK);
    const miss = (cut: number): number => Math.abs(workBefore[cut] - goal);
    return allowed.reduce((best, cut) => (miss(cut) < miss(best) ? cut : best));
  });
  const bounds = [...new Set([0, ...cuts, voiceCount])];
  return bounds.slice(1).map((to, index) => ({ from: bounds[index], to }));
}

/** Whether an aux bus that is read is written again afterwards, and so carries a signal into the next frame. */
function carriesOverOnBus({ layout }: LoadedProgram, frame: Block): boolean {
  const { buses } = layout.machine;
  const emptied = new Map<number, boolean>();
  walk(frame, (statement) => {
    if (statement.kind !== "store" || statement.place.region !== buses) return;
    const bus = (statement.place.offset - buses.offset) / BYTES_OF.f32;
    if (bus >= MASTER_BUSES && (statement.from === 0 || emptied.has(bus))) emptied.set(bus, statement.from === 0);
  });
  return [...emptied.values()].includes(false);
}

/** The voices before which a cut parts no send from its target. */
function allowedCuts({ code }: LoadedProgram, starts: readonly number[]): number[] {
  const spans = code.flatMap((instructions, sender) =>
    instructions.flatMap(targetsOf).flatMap(({ instrument }) => {
      if (instrument === undefined) return [];
      return [{ from: starts[Math.min(sender, instrument)], to: starts[Math.max(sender, instrument) + 1] }];
    }),
  );
  const everyCut = Array.from({ length: starts[code.length] + 1 }, (_, voice) => voice);
  return everyCut.filter((cut) => !spans.some(({ from, to }) => from < cut && cut < to));
}

/** For each voice, about how much of the score it sounds for. One that no note starts may never be silent. */
function busyShares(program: Program, voiceCount: number): number[] {
  const { rows, tracks, patterns } = program.score;
  const tailRows = (TAIL_SECONDS * SAMPLE_RATE) / ticksPerRow(program);
  const shares = new Array<number>(voiceCount).fill(1);
  for (const { order, firstVoice, voices } of tracks) {
    let [busyRows, isHeld] = [0, false];
    for (const cell of order.flatMap(({ pattern }) => patterns[pattern].cells).slice(0, rows)) {
      if (cell !== HOLD) isHeld = cell !== RELEASE;
      if (isHeld) busyRows += cell === HOLD ? 1 : 1 + tailRows;
    }
    if (busyRows) shares.fill(Math.min(1, busyRows / (rows * voices)), firstVoice, firstVoice + voices);
  }
  return shares;
}
