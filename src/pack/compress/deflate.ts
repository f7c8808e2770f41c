/** Zopfli's own default. */
const USUAL_ITERATIONS = 15;

type Zopfli = typeof import("@gfx/zopfli");

/** It starts up a WebAssembly module of its own, which only packing should pay for. */
async function loadZopfli(): Promise<Zopfli> {
  const host: NodeJS.EventEmitter | undefined = globalThis.process;
  const hooks = ["uncaughtException", "unhandledRejection"].map((event) => ({
    event,
    before: host?.listeners?.(event),
  }));
  const loaded = await import("@gfx/zopfli");
  // In Node it takes over the handling of every error in the process, which is not its business.
  for (const { event, before } of hooks) {
    for (const listener of host?.listeners?.(event) ?? []) {
      if (!before?.includes(listener)) host?.off(event, listener as () => void);
    }
  }
  return loaded.default ?? loaded;
}

let zopfli: Promise<Zopfli> | undefined;

/** Raw deflate. */
export async function deflate(text: string, iterations = USUAL_ITERATIONS): Promise<Uint8Array> {
  zopfli ??= loadZopfli();
  return (await zopfli).deflateAsync(new TextEncoder().encode(text), { numiterations: iterations });
}
