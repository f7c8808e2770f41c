import { createWasmEngine } from "../../src/compile/targets/wasm/engine.ts";
import { prepare } from "../../src/vm/player/prepare.ts";
import { verify } from "../../src/vm/program/verify.ts";

/** The program as a `Player` hands it to its engine. */
export function loadedOf(program) {
  return prepare(verify(program), createWasmEngine);
}
