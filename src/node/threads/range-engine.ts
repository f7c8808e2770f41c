import { compileWasm } from "../../compile/targets/wasm/engine.ts";
import { HANDOVER_BYTES, handoverOf, type VoiceRange } from "../../compile/threads/voice-range.ts";
import { type EngineFactory, engineOfModule } from "../../vm/machine/engine.ts";
import { viewSlot } from "../../vm/machine/views.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { BusPipe } from "./bus-pipe.ts";

export function compileRange(loaded: VerifiedProgram, range: VoiceRange, offlineFrames?: number): WebAssembly.Module {
  return new WebAssembly.Module(compileWasm(loaded, { range, offlineFrames }));
}

/** An engine for some of a program's voices. Without an inlet, its buses start each frame empty. */
export function rangeEngine(module: WebAssembly.Module, inlet?: BusPipe, outlet?: BusPipe): EngineFactory {
  return (loaded) => {
    const { memory, run } = engineOfModule(module);
    const handover = new Float32Array(memory, handoverOf(loaded.layout).offset, HANDOVER_BYTES / 4);
    const outputCount = viewSlot(memory, loaded.layout.machine.outputCount);
    return {
      memory,
      run(frames) {
        if (inlet) inlet.peek(handover, frames);
        else handover.fill(0);
        run(frames);
        inlet?.skip(outputCount[0]);
        outlet?.write(handover, outputCount[0]);
      },
    };
  };
}
