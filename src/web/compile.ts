// All the slow work of loading a program: verifying it, rendering its bank and compiling it.
import type { ModuleOptions } from "../compile/module.ts";
import { compileWasm, createWasmEngine } from "../compile/wasm/engine.ts";
import { engineOfModule } from "../vm/engine.ts";
import { readBytecode } from "../vm/ibc.ts";
import { Player } from "../vm/player.ts";
import { loadPrepared, prepare } from "../vm/prepare.ts";
import type { Compiled, CompileRequest } from "./messages.ts";

const WARM_UP_FRAMES = 256;

export function compile({ source, ...sounds }: CompileRequest, options?: ModuleOptions): Compiled {
  const prepared = prepare(source instanceof Uint8Array ? readBytecode(source) : source, createWasmEngine, sounds);
  const module = new WebAssembly.Module(compileWasm(loadPrepared(prepared), options));
  // Browsers compile a function when it is first called, and that must not be on the audio thread.
  new Player(prepared, () => engineOfModule(module)).fill(new Float32Array(2 * WARM_UP_FRAMES));
  return { prepared, module };
}
