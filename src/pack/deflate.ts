/** Zopfli's own default. */
export const USUAL_ITERATIONS = 15;

/** Raw deflate. */
export async function deflate(text: string, iterations = USUAL_ITERATIONS): Promise<Uint8Array> {
  // It starts up a WebAssembly module of its own, which only packing should pay for.
  const { default: zopfli } = await import("@gfx/zopfli");
  return zopfli.deflateAsync(new TextEncoder().encode(text), { numiterations: iterations });
}
