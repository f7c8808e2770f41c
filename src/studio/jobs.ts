// Runs a slow job in a worker of its own, so that neither the page, the sound nor the next edit waits for it.
import { threads } from "virtual:studio-assets";
import { startWorker } from "../web/inline-code.ts";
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
