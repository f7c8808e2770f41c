// Makes inputs and tries them. It sends each one ahead, so that the input is known even if it ends this thread.
import { parentPort, workerData } from "node:worker_threads";
import { randomSource } from "../../test/support/random-program.ts";
import { TARGETS, type TargetName } from "./targets.ts";

export interface Job {
  readonly targets: readonly TargetName[];
  readonly seed: number;
  /** The project's own assembly. */
  readonly texts: readonly string[];
  /** Inputs are numbered, and this job has those from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
  readonly deadline: number;
}

export interface Trial {
  readonly target: TargetName;
  readonly index: number;
  readonly input: Uint8Array;
}

export type Outcome = "accepted" | "refused" | "failed";
export type Message = Trial | { readonly outcome: Outcome; readonly cause?: string };

function send(message: Message): void {
  parentPort?.postMessage(message);
}

async function work({ targets, seed, texts, first, end, deadline }: Job): Promise<void> {
  for (let index = first; index < end && Date.now() < deadline; index++) {
    const target = targets[index % targets.length];
    const random = randomSource(randomSource(seed).within(0, 2 ** 31) + index);
    const input = Uint8Array.from(await TARGETS[target].make(random, texts));
    send({ target, index, input });
    try {
      send({ outcome: (await TARGETS[target].check(input)) === undefined ? "accepted" : "refused" });
    } catch (error) {
      send({ outcome: "failed", cause: (error as Error).stack });
    }
  }
}

work(workerData);
