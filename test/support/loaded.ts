import { createWasmEngine } from "../../src/compile/targets/wasm/engine.ts";
import { loadPrepared, prepare } from "../../src/vm/player/prepare.ts";

/** The program as a `Player` hands it to its engine. */
export function loadedOf(program) {
  return loadPrepared(prepare(program, createWasmEngine));
}
