// A worker that plays its run of voices until it is stopped.
import { parentPort } from "node:worker_threads";
import { Rendering } from "../../render.ts";
import { BusPipe } from "./bus-pipe.ts";
import type { ShareJob } from "./pipeline.ts";
import { shareEngine } from "./share-engine.ts";

parentPort?.once("message", (job: ShareJob) => {
  const outlet = new BusPipe(job.outlet);
  try {
    const { player } = new Rendering(job.program, {
      ...job.options,
      createEngine: shareEngine(job.share, job.inlet && new BusPipe(job.inlet), outlet),
      onFault: (fault) => parentPort?.postMessage(fault),
    });
    parentPort?.postMessage(undefined);
    const unheard = new Float32Array(2 ** 15);
    for (;;) player.render(unheard);
  } finally {
    outlet.break();
  }
});
