// Runs the targets on a worker thread, which is replaced if an input makes it hang or run out of memory.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { buildSync } from "esbuild";
import { readTexts } from "./corpus.ts";
import type { TargetName } from "./targets.ts";
import type { Job, Message, Outcome, Trial } from "./worker.ts";

export interface Failure extends Trial {
  readonly cause: string;
}

export interface Campaign {
  readonly targets: readonly TargetName[];
  readonly seed: number;
  readonly inputs?: number;
  readonly seconds?: number;
  /** Called for the first failure with each cause. */
  onFailure(failure: Failure): void;
}

export interface Totals {
  readonly tallies: Record<string, Record<Outcome, number>>;
  readonly cpuSeconds: number;
}

/** Of CPU time, so that a busy machine raises no false alarm. */
const HANG_SECONDS = 10;
const HEAP_MEGABYTES = 1024;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** A bundle is not disturbed by edits to the source while it runs. */
function bundleWorker(folder: string): string {
  const outfile = join(folder, "worker.cjs");
  const entry = fileURLToPath(new URL("worker.ts", import.meta.url));
  buildSync({ entryPoints: [entry], outfile, bundle: true, platform: "node", logLevel: "error" });
  return outfile;
}

/** Resolves when the worker has ended: with nothing if it did its job, and else with what stopped it. */
function watch(script: string, job: Job, onMessage: (message: Message) => void): Promise<string | undefined> {
  const resourceLimits = { maxOldGenerationSizeMb: HEAP_MEGABYTES, stackSizeMb: 1 };
  const worker = new Worker(script, { workerData: job, execArgv: [], resourceLimits });
  let cause: string | undefined;
  let lastHeard = cpuSeconds();
  const watchdog = setInterval(() => {
    if (cpuSeconds() - lastHeard < HANG_SECONDS) return;
    cause = `it hangs: there is no answer after ${HANG_SECONDS} s of CPU`;
    worker.terminate();
  }, 500);
  worker.on("message", (message) => {
    lastHeard = cpuSeconds();
    onMessage(message);
  });
  worker.on("error", (error) => {
    cause = error.stack;
  });
  return new Promise((resolve) => worker.on("exit", () => resolve(cause))).finally(() =>
    clearInterval(watchdog),
  ) as Promise<string | undefined>;
}

export async function runCampaign(campaign: Campaign): Promise<Totals> {
  const { targets, seed, inputs = Infinity, seconds = Infinity, onFailure } = campaign;
  const tallies = Object.fromEntries(targets.map((name) => [name, { accepted: 0, refused: 0, failed: 0 }]));
  const causes = new Set<string>();
  const job = { targets, seed, texts: readTexts(), first: 0, end: inputs, deadline: Date.now() + 1000 * seconds };
  const startSeconds = cpuSeconds();
  let trial: Trial | undefined;

  function settle(outcome: Outcome, cause = ""): void {
    if (!trial) throw new Error(`the fuzzer failed while it made input ${job.first}: ${cause}`);
    tallies[trial.target][outcome]++;
    const kind = `${trial.target} ${cause.split("\n", 2).join().replace(/\d+/g, "")}`;
    if (outcome === "failed" && !causes.has(kind)) onFailure({ ...trial, cause });
    causes.add(kind);
    job.first = trial.index + 1;
    trial = undefined;
  }

  const folder = mkdtempSync(join(tmpdir(), "instar-fuzz-"));
  try {
    const script = bundleWorker(folder);
    for (;;) {
      const cause = await watch(script, job, (message) => {
        if ("input" in message) trial = message;
        else settle(message.outcome, message.cause);
      });
      if (!cause && !trial) return { tallies, cpuSeconds: cpuSeconds() - startSeconds };
      settle("failed", cause ?? "it waits for something that never comes");
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
