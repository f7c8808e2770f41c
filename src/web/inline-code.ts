// Starts workers and worklets from code that is carried as text, so that no bundler or server needs setting up.
import { Requests } from "./replies.ts";

function blobAddress(source: string): string {
  return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
}

/** The worker answers each request in turn. Before an answer, it may send numbers that tell its progress. */
export function startWorker(source: string, onProgress?: (share: number) => void): { requests: Requests; end(): void } {
  const address = blobAddress(source);
  const worker = new Worker(address);
  const requests = new Requests(worker);
  worker.onmessage = ({ data }) => (typeof data === "number" ? onProgress?.(data) : requests.answer(data));
  worker.onerror = () =>
    requests.fail(new Error("Instar's worker did not start; a Content-Security-Policy must allow blob: workers"));
  const end = (): void => {
    worker.terminate();
    URL.revokeObjectURL(address);
    requests.fail(new DOMException("the work was cancelled", "AbortError"));
  };
  return { requests, end };
}

export function addWorklet(context: BaseAudioContext, source: string): Promise<void> {
  if (!context.audioWorklet) throw new Error("AudioWorklet needs a secure page: https, localhost or a file");
  // A page that was opened from a file has no origin, and may load a data address but not a blob.
  const hasNoOrigin = origin === "null" || location.protocol === "file:";
  return context.audioWorklet.addModule(
    hasNoOrigin ? `data:text/javascript,${encodeURIComponent(source)}` : blobAddress(source),
  );
}
