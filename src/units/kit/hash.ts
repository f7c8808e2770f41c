// Random numbers as a hash of a stream and an index, so that they can be drawn in any order.

const GOLDEN = 0x9e3779b1;

/** A multiply-and-shift mixer that keeps 0 at 0. */
export function scramble(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}

export function streamOf(seed: number, site: number): number {
  return scramble(Math.imul(seed, GOLDEN) + site);
}

/** The number at `index` in a sequence, from 0 up to 1. */
export function draw(stream: number, index: number): number {
  return (scramble(Math.imul(index, GOLDEN) + stream) >>> 8) / 0x1000000;
}
