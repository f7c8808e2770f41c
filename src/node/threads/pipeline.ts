// Renders one piece on several threads. Workers play the first runs of voices, and the caller's thread the last.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { partition } from "../../compile/partition.ts";
import type { VoiceRange } from "../../compile/share.ts";
import type { RenderOptions } from "../../render.ts";
import type { EngineFactory } from "../../vm/engine.ts";
import type { Fault } from "../../vm/guard.ts";
import { layOut } from "../../vm/layout.ts";
import { firstVoices, type Program } from "../../vm/program.ts";
import { verify } from "../../vm/verify.ts";
import { BusPipe } from "./bus-pipe.ts";
import { shareEngine } from "./share-engine.ts";

export interface ShareJob {
  readonly program: Program;
  readonly options: Pick<RenderOptions, "seconds" | "sweep" | "seed" | "controls" | "samples" | "bank">;
  readonly share: VoiceRange;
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

/** Undefined where one thread has to do: a worker cannot call `conduct` or `onSync`, and some programs have no cut. */
export function startPipeline(program: Program, threads: number, options: RenderOptions): Pipeline | undefined {
  if (threads < 2 || options.conduct || options.onSync || options.engine === "interpreter") return undefined;
  const code = verify(program);
  // They start up while the cuts are found.
  const idle = Array.from(
    { length: Math.min(threads, firstVoices(program.instruments)[code.length]) - 1 },
    () => new Worker(new URL("./share-worker.js", import.meta.url)),
  );
  const shares = partition({ program, code, layout: layOut(program, code) }, threads);
  const workers = idle.splice(0, shares.length - 1);
  for (const worker of idle) worker.terminate();
  if (!workers.length) return undefined;

  const { seconds, sweep, seed, controls, samples, bank, onFault } = options;
  const pipes = workers.map(() => new BusPipe());
  workers.forEach((worker, index) => {
    const job: ShareJob = {
      program,
      options: { seconds, sweep, seed, controls, samples, bank },
      share: shares[index],
      inlet: pipes[index - 1]?.memory,
      outlet: pipes[index].memory,
    };
    worker.on("message", (fault?: Fault) => fault && onFault?.(fault)).postMessage(job);
  });
  const started = Promise.all(workers.map((worker) => once(worker, "message")));
  // If the caller fails first, it is for the same reason, and it never asks.
  started.catch(() => {});
  return {
    createEngine: shareEngine(shares[pipes.length], pipes[pipes.length - 1]),
    ready: () => started,
    stop: () => Promise.all(workers.map((worker) => worker.terminate())),
  };
}
