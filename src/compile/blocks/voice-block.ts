// From the code of one frame of a voice to the code of a whole block of them.
import { type Block, type Local, type Place, regionsOf } from "../ir/ir.ts";
import { joinByStreams, overFrames } from "../ir/streams.ts";
import { anchor } from "../passes/anchor.ts";
import type { PassContext } from "../passes/context.ts";
import { removeDeadCode } from "../passes/dead-code.ts";
import { separateInvariants } from "../passes/hoist.ts";
import { promote } from "../passes/promote.ts";
import { type Passes, runVoicePasses } from "../passes/selection.ts";
import { inFrameLanes } from "../passes/stages/frame-lanes.ts";
import { splitStages } from "../passes/stages/stages.ts";

export interface BlockContext extends PassContext {
  /** How many frames the block has. */
  readonly frames: Local;
  /** A stream that the voice may use until its block is done. Asking for the same number again gives the same one. */
  scratchStream(local: Local, number: number): Place;
}

export function overBlock(frame: Block, passes: Passes, context: BlockContext): Block {
  const { builder, frames } = context;
  const repeat = (body: Block): Block => overFrames(body, frames, builder);
  // A voice that starts its own notes may change any of its state in any frame.
  if (regionsOf(frame, "zero").size) return repeat(runVoicePasses(frame, passes, context));

  const { invariant, varying } = passes.hoist ? separateInvariants(frame) : { invariant: [], varying: frame };
  const stages = passes.stages ? splitStages(varying) : [{ body: varying, isParallel: false }];
  let streamCount = 0;
  const bodies = joinByStreams(
    stages.map(({ body }) => body),
    (local) => context.scratchStream(local, streamCount++),
  );
  const loops = bodies.flatMap((body, index) => {
    if (stages[index].isParallel && passes.vectorise) {
      const lanes = inFrameLanes(body, context);
      const paired = removeDeadCode(lanes.body);
      return [...lanes.before, ...overFrames(passes.anchor ? anchor(paired, context) : paired, frames, builder, 2)];
    }
    const serial = runVoicePasses(body, passes, context);
    return passes.promote ? promote(serial, builder, repeat) : repeat(serial);
  });
  return [...invariant, ...loops];
}
