import { type Engine, engineOfModule, type LoadedProgram } from "../../vm/engine.ts";
import { buildModule, type ModuleOptions } from "../module.ts";
import { printModule } from "./binary.ts";

export function compileWasm(loaded: LoadedProgram, options?: ModuleOptions): Uint8Array<ArrayBuffer> {
  return printModule(buildModule(loaded, options));
}

export function createWasmEngine(loaded: LoadedProgram, options?: ModuleOptions): Engine {
  return engineOfModule(new WebAssembly.Module(compileWasm(loaded, options)));
}
