// A bank of one pure tone, in which the pitch of a grain can be measured.
import { playEndless, RATE } from "./sound.ts";

export const C3_HZ = 130.8128;
/** A whole number of cycles, so that it has no seam. */
export const pureC3 = Float32Array.from({ length: Math.round((400 * RATE) / C3_HZ) }, (_, frame) =>
  Math.sin((2 * Math.PI * C3_HZ * frame) / RATE),
);
export const withC3 = (body, seconds, options) => playEndless(body, { seconds, bank: pureC3, ...options });
