// All the slow work of loading a program: verifying it, rendering its bank and compiling it.
import type { Routine } from "../compile/ir/ir.ts";
import { buildModule, type ModuleOptions } from "../compile/module.ts";
import { printModule } from "../compile/targets/wasm/binary.ts";
import { createWasmEngine } from "../compile/targets/wasm/engine.ts";
import { decodeBytecode } from "../vm/ibc/file.ts";
import { pagesFor } from "../vm/machine/engine.ts";
import { prepare } from "../vm/player/prepare.ts";
import { type VerifiedProgram, verify } from "../vm/program/verify.ts";
import { linkEngine, memoryFor } from "./engines.ts";
import type { Compiled, CompileRequest, Modules } from "./messages.ts";

export function compile({ source, ...sounds }: CompileRequest): Compiled {
  const program = source instanceof Uint8Array ? decodeBytecode(source) : source;
  const prepared = prepare(verify(program), createWasmEngine, sounds);
  return { image: prepared.image, ...warmModules(prepared) };
}

/** The routine of an instrument that an edit has left alone is the same object. */
const instrumentModules = new WeakMap<Routine, WebAssembly.Module>();

function moduleOfInstrument(routine: Routine, memoryBytes: number): WebAssembly.Module {
  const module =
    instrumentModules.get(routine) ??
    new WebAssembly.Module(printModule({ routines: [routine], data: [], memoryBytes }, { importedRoutines: 0 }));
  instrumentModules.set(routine, module);
  return module;
}

/** Reused, because each new memory causes a full garbage collection, after which the compiler is slow again. */
let trialMemory: WebAssembly.Memory | undefined;

export function warmModules(loaded: VerifiedProgram, options?: ModuleOptions): Modules {
  const whole = buildModule(loaded, options);
  const instruments = whole.routines.slice(0, -1).map((routine) => moduleOfInstrument(routine, loaded.layout.bytes));
  const main = new WebAssembly.Module(printModule(whole, { importedRoutines: instruments.length }));
  const modules = { instruments, main, pages: pagesFor(whole.memoryBytes) };
  trialMemory = memoryFor(modules, trialMemory);
  // Browsers compile a function when it is first called, and that must not be on the audio thread.
  linkEngine(modules, trialMemory).run(1);
  return modules;
}
