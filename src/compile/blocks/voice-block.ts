// From the code of one frame of a voice to the code of a whole block of them.
import { type Block, type Local, regionsOf } from "../ir/ir.ts";
import { joinByStreams, overFrames, type StreamSource } from "../ir/streams.ts";
import { anchor } from "../passes/anchor.ts";
import type { PassContext } from "../passes/context.ts";
import { separateInvariants } from "../passes/hoist.ts";
import { promote } from "../passes/promote.ts";
import { type Passes, runVoicePasses } from "../passes/selection.ts";
import { inFrameLanes } from "../passes/stages/frame-lanes.ts";
import { separateMaxima, takeMaxima } from "../passes/stages/maxima.ts";
import { fillIfSettled, untilSettled } from "../passes/stages/settling.ts";
import { splitStages } from "../passes/stages/stages.ts";

export interface BlockContext extends PassContext {
  /** How many frames the block has. */
  readonly frames: Local;
  /** Hands out streams that the voice may use until its block is done. */
  scratchStreams(): StreamSource;
}

type Repeat = (body: Block) => Block;

function hoisted(block: Block, passes: Passes, isSecondTime = false): { invariant: Block; varying: Block } {
  return passes.hoist ? separateInvariants(block, isSecondTime) : { invariant: [], varying: block };
}

function serialLoop(body: Block, repeat: Repeat, passes: Passes, context: BlockContext): Block {
  // Vectors bring new invariants: their constants, and the pairs that are made of hoisted values.
  const { invariant, varying } = hoisted(runVoicePasses(body, { ...passes, anchor: false }, context), passes, true);
  const code = passes.anchor ? anchor(varying, context) : varying;
  return [...invariant, ...(passes.promote ? promote(code, context.builder, repeat) : repeat(code))];
}

function parallelLoop(stage: Block, frames: Local, passes: Passes, context: BlockContext): Block {
  const { opening, body } = inFrameLanes(stage, context);
  return [...opening, ...overFrames(passes.anchor ? anchor(body, context) : body, frames, context.builder, 2)];
}

function inStages(frame: Block, passes: Passes, context: BlockContext): Block {
  const { builder, frames } = context;
  const streamFor = context.scratchStreams();
  const { rest, maxima } = separateMaxima(frame, (value) => streamFor(value, 0, Number.POSITIVE_INFINITY));
  const stages = splitStages(rest);
  const bodies = joinByStreams(
    stages.map(({ body }) => body),
    streamFor,
  );
  const settlingCount = stages.filter(({ canSettle }) => canSettle).length;
  const counts = { frames, played: builder.local("int") };
  const loops = bodies.map((body, index) => {
    const { isParallel, canSettle } = stages[index];
    if (isParallel) return parallelLoop(body, canSettle ? counts.played : frames, passes, context);
    const finish = (repeat: Repeat): Block => serialLoop(body, repeat, passes, context);
    return canSettle
      ? untilSettled(body, counts, builder, finish)
      : finish((code) => overFrames(code, frames, builder));
  });
  if (settlingCount) {
    const read = regionsOf(bodies.slice(settlingCount).flat(), "load");
    loops.splice(settlingCount, 0, fillIfSettled(bodies.slice(0, settlingCount).flat(), read, counts, builder));
  }
  return [...loops.flat(), ...takeMaxima(maxima, frames, builder)];
}

export function overBlock(frame: Block, passes: Passes, context: BlockContext): Block {
  const repeat: Repeat = (body) => overFrames(body, context.frames, context.builder);
  // A voice that starts its own notes may change any of its state in any frame.
  if (regionsOf(frame, "zero").size) return repeat(runVoicePasses(frame, passes, context));
  const { invariant, varying } = hoisted(frame, passes);
  return [
    ...invariant,
    ...(passes.stages ? inStages(varying, passes, context) : serialLoop(varying, repeat, passes, context)),
  ];
}
