// What the packer learns by running a program: its length, and which instruments it can do without.

import { ENGINES, Rendering } from "../../render.ts";
import type { Trait } from "../../units/kit/define.ts";
import type { Sounds } from "../../vm/player/image.ts";
import { prepare } from "../../vm/player/prepare.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { firstVoices } from "../../vm/program/program.ts";
import { framesOfScore } from "../../vm/program/timing.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { changesMachine, isBlindDraw } from "./prune.ts";
import { flatTracks } from "./score.ts";

/** A program, with what the packer has found out by running it. */
export interface Part {
  readonly verified: VerifiedProgram;
  /** Absent if it is endless. */
  readonly frames?: number;
  readonly unheardInstruments: readonly number[];
}

/** The instruments that affect no other, and that either have no output or wait for notes and get none. */
function idleInstruments({ program, code, sends }: VerifiedProgram): number[] {
  const isPlayed = flatTracks(program, true).flatMap(({ voices, cells }) => Array(voices).fill(cells.some(Boolean)));
  const starts = firstVoices(program.instruments);
  return [...code.keys()].filter((at) => {
    const has = (trait: Trait): boolean => anyHasTrait([code[at]], trait);
    if (sends.leaving(at).some(({ receiver }) => receiver !== at) || has("plays-itself")) return false;
    if (code[at].some((instruction) => changesMachine(instruction) && !isBlindDraw(instruction))) return false;
    return !has("writes-bus") || (has("follows-notes") && !isPlayed.slice(starts[at], starts[at + 1]).includes(true));
  });
}

/** An endless program cannot be played to its end, so only instruments that write to no bus are dropped from one. */
export function surveyProgram(verified: VerifiedProgram, sounds: Sounds): Part {
  const { program, code } = verified;
  const idle = idleInstruments(verified);
  const suspects = idle.filter((at) => anyHasTrait([code[at]], "writes-bus"));
  const unheard = idle.filter((at) => !suspects.includes(at));
  if (!program.score.rows) return { verified, unheardInstruments: unheard };

  const prepared = prepare(verified, ENGINES.wasm, sounds);
  if (!suspects.length && !anyHasTrait(code, "bends-time")) {
    return { verified, frames: framesOfScore(program), unheardInstruments: unheard };
  }
  const rendering = new Rendering(program, { prepared });
  const silent = new Set(suspects);
  // A meter takes longer than a chunk to fall to 0, so none that has risen is missed.
  for (const _ of rendering) for (const at of silent) if (rendering.player.status().levels[at] > 0) silent.delete(at);
  return { verified, frames: rendering.totalFrames, unheardInstruments: [...unheard, ...silent] };
}
