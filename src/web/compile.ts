// All the slow work of loading a program: verifying it, rendering its bank and compiling it.
import type { ModuleOptions } from "../compile/module.ts";
import { compileWasm, createWasmEngine } from "../compile/wasm/engine.ts";
import { engineOfModule, type LoadedProgram } from "../vm/engine.ts";
import { readBytecode } from "../vm/ibc.ts";
import { loadPrepared, prepare } from "../vm/prepare.ts";
import type { Compiled, CompileRequest } from "./messages.ts";

export function compile({ source, ...sounds }: CompileRequest): Compiled {
  const prepared = prepare(source instanceof Uint8Array ? readBytecode(source) : source, createWasmEngine, sounds);
  return { prepared, module: warmModule(loadPrepared(prepared)) };
}

/** Browsers compile a function when it is first called, and that must not be on the audio thread. */
export function warmModule(loaded: LoadedProgram, options?: ModuleOptions): WebAssembly.Module {
  const module = new WebAssembly.Module(compileWasm(loaded, options));
  engineOfModule(module).run(1);
  return module;
}
