// Starts the worker and the worklet from code that is carried as text, so that no bundler or server needs setting up.
import type { Compiled, CompileRequest } from "./messages.ts";
import { Requests } from "./replies.ts";
import { workerSource, workletSource } from "./sources.generated.ts";

function blobAddress(source: string): string {
  return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
}

let compiler: Requests | undefined;

export function compileInWorker(request: CompileRequest): Promise<Compiled> {
  if (!compiler) {
    const worker = new Worker(blobAddress(workerSource));
    const requests = new Requests(worker);
    worker.onmessage = ({ data }) => requests.answer(data);
    worker.onerror = () =>
      requests.fail(new Error("Instar's worker did not start; a Content-Security-Policy must allow blob: workers"));
    compiler = requests;
  }
  return compiler.ask(request);
}

const loadedWorklets = new WeakMap<BaseAudioContext, Promise<void>>();

export function loadWorklet(context: BaseAudioContext): Promise<void> {
  if (!context.audioWorklet) throw new Error("AudioWorklet needs a secure page: https, localhost or a file");
  // A page that was opened from a file has no origin, and may load a data address but not a blob.
  const address = (): string =>
    origin === "null" || location.protocol === "file:"
      ? `data:text/javascript,${encodeURIComponent(workletSource)}`
      : blobAddress(workletSource);
  const loading = loadedWorklets.get(context) ?? context.audioWorklet.addModule(address());
  loadedWorklets.set(context, loading);
  return loading;
}
