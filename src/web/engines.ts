// Starts the engines of a series of edits. Two memories take turns, since touching a new one's pages is most of a swap.
import { type Engine, engineOfModule, pagesFor } from "../vm/machine/engine.ts";
import type { Modules } from "./messages.ts";

/** Room for the next edits to grow into. */
const SPARE_PAGES = 16;

/** All zeros. It is `old`, if that is large enough. */
export function memoryFor({ pages }: Modules, old?: WebAssembly.Memory): WebAssembly.Memory {
  if (!old || pagesFor(old.buffer.byteLength) < pages) return new WebAssembly.Memory({ initial: pages + SPARE_PAGES });
  new Uint8Array(old.buffer).fill(0);
  return old;
}

export function linkEngine(modules: Modules, memory = memoryFor(modules)): Engine {
  const routines = modules.instruments.map((module, index) => [index, engineOfModule(module, { memory }).run]);
  return engineOfModule(modules.main, { ...Object.fromEntries(routines), memory });
}

export class Engines {
  /** That of the program that is playing. */
  current: Engine;
  private memory: WebAssembly.Memory;
  private spare?: WebAssembly.Memory;

  constructor(modules: Modules) {
    this.memory = memoryFor(modules);
    this.current = linkEngine(modules, this.memory);
  }

  /** If `adopt` throws, the current one stays. While a swap is fading in, it still reads the memory of the one before. */
  replace(modules: Modules, isFading: boolean, adopt: (engine: Engine) => void): void {
    const memory = memoryFor(modules, isFading ? undefined : this.spare);
    const engine = linkEngine(modules, memory);
    adopt(engine);
    [this.current, this.memory, this.spare] = [engine, memory, this.memory];
  }
}
