import { type Engine, engineOfModule, type LoadedProgram } from "../../vm/engine.ts";
import { buildModule, type Passes } from "../module.ts";
import { printModule } from "./binary.ts";

export function compileWasm(loaded: LoadedProgram, passes?: Passes): Uint8Array<ArrayBuffer> {
  return printModule(buildModule(loaded, passes));
}

export function createWasmEngine(loaded: LoadedProgram, passes?: Passes): Engine {
  return engineOfModule(new WebAssembly.Module(compileWasm(loaded, passes)));
}
