import { HANDOVER_BYTES, handoverOf, type VoiceRange } from "../../compile/share.ts";
import { createWasmEngine } from "../../compile/wasm/engine.ts";
import type { EngineFactory } from "../../vm/engine.ts";
import { viewSlot } from "../../vm/views.ts";
import type { BusPipe } from "./bus-pipe.ts";

/** An engine for some of a program's voices. Without an inlet, its buses start each frame empty. */
export function shareEngine(share: VoiceRange, inlet?: BusPipe, outlet?: BusPipe): EngineFactory {
  return (loaded) => {
    const { memory, run } = createWasmEngine(loaded, { share });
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
