// The library's own worker and worklet.
import { addWorklet, startWorker } from "./inline-code.ts";
import type { Compiled, CompileRequest } from "./messages.ts";
import type { Requests } from "./replies.ts";
import { workerSource, workletSource } from "./sources.generated.ts";

let compiler: Requests | undefined;

export function compileInWorker(request: CompileRequest): Promise<Compiled> {
  compiler ??= startWorker(workerSource).requests;
  return compiler.ask(request);
}

const loadedWorklets = new WeakMap<BaseAudioContext, Promise<void>>();

export function loadWorklet(context: BaseAudioContext): Promise<void> {
  const loading = loadedWorklets.get(context) ?? addWorklet(context, workletSource);
  loadedWorklets.set(context, loading);
  return loading;
}
