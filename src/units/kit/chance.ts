// Chance is a hash of the seed, of who is asking and of a count, so no unit's draws disturb another's.
import type { Surroundings } from "./define.ts";
import { int, kept } from "./fields.ts";
import { fraction, mix } from "./math.ts";
import { portion } from "./operands.ts";

const GOLDEN = 0x9e3779b1;

/** A multiply-and-shift mixer that keeps 0 at 0. */
export function scramble(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}

/** A sequence for this unit that all voices of its instrument share. */
export function sharedStream({ machine, site }: Pick<Surroundings<unknown>, "machine" | "site">): number {
  return scramble(Math.imul(machine.seed, GOLDEN) + site);
}

/** A sequence for this unit in this voice. */
export function ownStream(frame: Surroundings<unknown>): number {
  return scramble(sharedStream(frame) + frame.voice.index);
}

/** The number at `index` in a sequence, from 0 up to 1. */
export function draw(stream: number, index: number): number {
  return (scramble(Math.imul(index, GOLDEN) + stream) >>> 8) / 0x1000000;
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
