// The passes, and which of them run for which purpose. No pass changes a sample, so each can be turned off.

import type { Block } from "../ir/ir.ts";
import { anchor } from "./anchor.ts";
import { cacheSteady } from "./cache-steady/cache-steady.ts";
import type { PassContext } from "./context.ts";
import { vectorise } from "./vectorise/vectorise.ts";

/** In order, each rewrites the code of one frame of a voice. Nothing that this code sets is read after it. */
const VOICE_PASSES = { cacheSteady, vectorise, anchor } satisfies Record<
  string,
  (block: Block, context: PassContext) => Block
>;

/** These three come first: the builder shares subexpressions as it emits, and `buildInstrument` runs the other two. */
const EARLY_PASSES = ["commonSubexpressions", "deadCode", "sleep"] as const;

/** `blocks` lets each voice play a whole block at a time, `jamVoices` lets voices share that loop, and `overBlock` runs the others on it. */
const BLOCK_PASSES = ["blocks", "jamVoices", "hoist", "stages", "promote"] as const;

export type Passes = Readonly<
  Record<(typeof EARLY_PASSES | typeof BLOCK_PASSES)[number] | keyof typeof VOICE_PASSES, boolean>
>;

export const ALL_PASSES = Object.fromEntries(
  [...EARLY_PASSES, ...BLOCK_PASSES, ...Object.keys(VOICE_PASSES)].map((name) => [name, true]),
) as Passes;

/** For C, whose compilers need no anchors. */
export const NATIVE_PASSES: Passes = { ...ALL_PASSES, anchor: false };

/** For a module that a page downloads, since jamming triples a voice's code. */
export const DOWNLOAD_PASSES: Passes = { ...ALL_PASSES, jamVoices: false };

/** For exported WebAssembly, which must run without vectors, and for excerpts, which end before vectors have paid. */
export const SCALAR_PASSES: Passes = { ...NATIVE_PASSES, vectorise: false, stages: false, jamVoices: false };

/** For when the wait for the first sound matters more than speed. The others take over half the time of compiling. */
export const QUICK_PASSES: Passes = { ...SCALAR_PASSES, sleep: false, blocks: false };

export function runVoicePasses(block: Block, passes: Passes, context: PassContext): Block {
  return Object.entries(VOICE_PASSES).reduce(
    (code, [name, pass]) => (passes[name as keyof Passes] ? pass(code, context) : code),
    block,
  );
}
