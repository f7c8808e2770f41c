// Runs a slow job in a worker of its own, so that neither the page, the sound nor the next edit waits for it.
import { threads } from "virtual:studio-assets";
import { startWorker } from "../web/inline-code.ts";
import type { Deck } from "./deck.ts";
import type { Jobs } from "./threads/exporter.ts";

export async function runJob<Job extends keyof Jobs>(
  job: Job,
  input: Parameters<Jobs[Job]>[0],
  { onProgress, signal }: { onProgress?: (share: number) => void; signal?: AbortSignal } = {},
): Promise<Awaited<ReturnType<Jobs[Job]>>> {
  const { requests, end } = startWorker(threads.exporter, onProgress);
  signal?.addEventListener("abort", end);
  try {
    return await requests.ask<Awaited<ReturnType<Jobs[Job]>>>({ job, input });
  } finally {
    end();
  }
}

/** A quick job that is asked for again and again. It keeps its worker, and skips requests that a later one overtakes. */
export class LatestJob<Job extends keyof Jobs> {
  private worker?: ReturnType<typeof startWorker>;
  private running: Promise<unknown> = Promise.resolve();
  private askedCount = 0;

  constructor(private readonly job: Job) {}

  ask(input: Parameters<Jobs[Job]>[0]): Promise<Awaited<ReturnType<Jobs[Job]>> | undefined> {
    const number = ++this.askedCount;
    const answer = this.running.then(() => {
      this.worker ??= startWorker(threads.exporter);
      const isLatest = number === this.askedCount;
      return isLatest ? this.worker.requests.ask<Awaited<ReturnType<Jobs[Job]>>>({ job: this.job, input }) : undefined;
    });
    this.running = answer.catch(() => {});
    return answer;
  }
}

interface BackgroundWork {
  /** Called at once, since the last result no longer holds. */
  forget(): void;
  work(signal: AbortSignal): Promise<void>;
  fail?(message: string): void;
}

/** Starts work when the music has changed and then stayed the same for a while. Returns how to start it anew. */
export function afterEachVersion(deck: Deck, restMs: number, { forget, work, fail }: BackgroundWork): () => void {
  let working: AbortController | undefined;
  const restart = (): void => {
    working?.abort();
    working = new AbortController();
    const { signal } = working;
    forget();
    setTimeout(() => signal.aborted || work(signal).catch((error) => signal.aborted || fail?.(error.message)), restMs);
  };
  deck.on("version", restart);
  return restart;
}
