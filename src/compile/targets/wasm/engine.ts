import { type Engine, engineOfModule } from "../../../vm/machine/engine.ts";
import type { VerifiedProgram } from "../../../vm/program/verify.ts";
import { buildModule, type ModuleOptions } from "../../module.ts";
import { printModule } from "./binary.ts";

export function compileWasm(loaded: VerifiedProgram, options?: ModuleOptions): Uint8Array<ArrayBuffer> {
  return printModule(buildModule(loaded, options));
}

export function createWasmEngine(loaded: VerifiedProgram, options?: ModuleOptions): Engine {
  return engineOfModule(new WebAssembly.Module(compileWasm(loaded, options)));
}
