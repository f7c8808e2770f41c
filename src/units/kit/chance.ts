// Chance is a hash of the seed, of who is asking and of a count, so no unit's draws disturb another's.
import type { Surroundings } from "./define.ts";
import { int, kept } from "./fields.ts";
import { draw, scramble, streamOf } from "./hash.ts";
import { fraction, mix } from "./math.ts";
import { portion } from "./operands.ts";

/** A sequence for this unit that all voices of its instrument share. */
export function sharedStream({ machine, site }: Pick<Surroundings<unknown>, "machine" | "site">): number {
  return streamOf(machine.seed, site);
}

/** A sequence for this unit in this voice. */
export function ownStream(frame: Surroundings<unknown>): number {
  return scramble(sharedStream(frame) + frame.voice.index);
}

/** State for `roll`. */
export const dice = { rolls: kept(int) };

export function roll(state: { rolls: number }, stream: number): number {
  state.rolls += 1;
  return draw(stream, state.rolls);
}

/** From -1 to 1: a new value for each unit of `time`, reached over the share `smoothness` of it. */
export function meander(stream: number, time: number, smoothness: number): number {
  const x = smoothness === 1 || fraction(time) < smoothness ? fraction(time) / smoothness : 1;
  return 2 * mix(draw(stream, time), draw(stream, time + 1), x * x * (3 - 2 * x)) - 1;
}

export const noteChance = portion(1, "The chance that each one is played. At 0 none start, and the rest ring out.");
