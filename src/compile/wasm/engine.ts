import type { Engine, LoadedProgram } from "../../vm/engine.ts";
import { buildModule, type Passes } from "../module.ts";
import { printModule } from "./binary.ts";

export function compileWasm(loaded: LoadedProgram, passes?: Passes): Uint8Array<ArrayBuffer> {
  return printModule(buildModule(loaded, passes));
}

export function createWasmEngine(loaded: LoadedProgram, passes?: Passes): Engine {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(compileWasm(loaded, passes)));
  return { memory: (exports.memory as WebAssembly.Memory).buffer, run: exports.run as Engine["run"] };
}
