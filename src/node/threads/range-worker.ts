// A worker that plays its run of voices to the end of the piece.
import { parentPort } from "node:worker_threads";
import { Rendering } from "../../render.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import { BusPipe } from "./bus-pipe.ts";
import type { RangeJob } from "./pipeline.ts";
import { rangeEngine } from "./range-engine.ts";

parentPort?.once("message", (job: RangeJob) => {
  const outlet = new BusPipe(job.outlet);
  try {
    const { player, totalFrames } = new Rendering(job.program, {
      ...job.options,
      createEngine: rangeEngine(job.module, job.inlet && new BusPipe(job.inlet), outlet),
      onFault: (fault) => parentPort?.postMessage(fault),
    });
    parentPort?.postMessage(undefined);
    // A resampler reads a little past the end.
    const end = (totalFrames as number) + SAMPLE_RATE;
    const unheard = new Float32Array(2 ** 13);
    while (player.frame < end) player.fill(unheard);
  } finally {
    outlet.close();
  }
});
