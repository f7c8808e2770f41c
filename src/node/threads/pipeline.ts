// Renders one piece on several threads. Workers play the first runs of voices, and the caller's thread the last.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { partition } from "../../compile/threads/partition.ts";
import { offlineFramesOf, type RenderOptions } from "../../render.ts";
import type { EngineFactory } from "../../vm/machine/engine.ts";
import type { Fault } from "../../vm/player/guard.ts";
import type { Prepared } from "../../vm/player/prepare.ts";
import type { Program } from "../../vm/program/program.ts";
import { BusPipe } from "./bus-pipe.ts";
import { compileRange, rangeEngine } from "./range-engine.ts";

export interface RangeJob {
  readonly program: Program;
  readonly options: Pick<RenderOptions, "seconds" | "sweep" | "seed" | "controls" | "samples" | "bank">;
  readonly module: WebAssembly.Module;
  readonly inlet?: SharedArrayBuffer;
  readonly outlet: SharedArrayBuffer;
}

export interface Pipeline {
  /** For the caller's `Rendering`. */
  readonly createEngine: EngineFactory;
  /** Call it before the first frame. It rejects if a worker could not start. */
  ready(): Promise<unknown>;
  stop(): Promise<unknown>;
}

/** Returns nothing if the work cannot be split, or needs `conduct` or `onSync`, which workers cannot call. */
export function startPipeline(prepared: Prepared, threads: number, options: RenderOptions): Pipeline | undefined {
  if (threads < 2 || options.conduct || options.onSync || options.engine === "interpreter") return undefined;
  const { program, samples, bank } = prepared.image;
  const ranges = partition(prepared, threads);
  if (ranges.length < 2) return undefined;

  const { seconds, sweep, seed, controls, onFault } = options;
  const offlineFrames = offlineFramesOf(prepared, options);
  const workers = ranges.slice(1).map(() => new Worker(new URL("./range-worker.js", import.meta.url)));
  const pipes = workers.map(() => new BusPipe());
  // This thread compiles for all while they start up, and for itself last, since it has to wait for them anyway.
  workers.forEach((worker, index) => {
    const job: RangeJob = {
      program,
      options: { seconds, sweep, seed, controls, samples, bank },
      module: compileRange(prepared, ranges[index], offlineFrames),
      inlet: pipes[index - 1]?.memory,
      outlet: pipes[index].memory,
    };
    worker.on("message", (fault?: Fault) => fault && onFault?.(fault)).postMessage(job);
  });
  const started = Promise.all(workers.map((worker) => once(worker, "message")));
  // The caller may fail first, for the same reason, and never call `ready`. That must not leave an unhandled rejection.
  started.catch(() => {});
  return {
    createEngine: rangeEngine(compileRange(prepared, ranges[pipes.length], offlineFrames), pipes[pipes.length - 1]),
    ready: () => started,
    stop: () => Promise.all(workers.map((worker) => worker.terminate())),
  };
}
