import type { VerifiedProgram } from "../program/verify.ts";

export interface Engine {
  /** Laid out as the program's `Layout` says. */
  readonly memory: ArrayBuffer;
  /** Runs frames until the machine's output holds `frames` of them or the row has no ticks left; at least one. */
  run(frames: number): void;
}

export type EngineFactory = (verified: VerifiedProgram) => Engine;

const PAGE_BYTES = 65536;

export function pagesFor(bytes: number): number {
  return Math.ceil(bytes / PAGE_BYTES);
}

export const IMPORT_MODULE = "host";

/** For a module that was compiled for the program, perhaps on another thread. */
export function engineOfModule(module: WebAssembly.Module, imports: WebAssembly.ModuleImports = {}): Engine {
  const { exports } = new WebAssembly.Instance(module, { [IMPORT_MODULE]: imports });
  return { memory: (exports.memory as WebAssembly.Memory).buffer, run: exports.run as Engine["run"] };
}
