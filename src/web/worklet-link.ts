// The page's end of the port to a worklet. Every request settles, whatever becomes of the worklet and its context.
import { InputError } from "../vm/errors.ts";
import { type Command, type Notice, PROCESSOR_NAME, type Reply, type StartOptions } from "./messages.ts";
import { beforeRendering } from "./offline.ts";
import { Requests } from "./replies.ts";

export function createPlayerNode(context: BaseAudioContext, processorOptions: StartOptions): AudioWorkletNode {
  return new AudioWorkletNode(context, PROCESSOR_NAME, {
    numberOfInputs: 0,
    outputChannelCount: [2],
    processorOptions,
  });
}

export class WorkletLink {
  private readonly requests: Requests;
  private readonly ending = new AbortController();
  /** It is aborted when the link ends. */
  readonly signal = this.ending.signal;

  constructor(
    private readonly node: AudioWorkletNode,
    onNotice: (notice: Notice) => void,
  ) {
    const { context, port } = node;
    this.requests = new Requests(port);
    port.onmessage = ({ data }: MessageEvent<Reply | Notice>) => {
      if ("result" in data || "error" in data) this.requests.answer(data);
      else if (!this.signal.aborted) onNotice(data);
    };
    node.onprocessorerror = () => this.fail(new Error("Instar's audio worklet failed"));
    context.addEventListener("statechange", this.checkContext);
    this.checkContext();
  }

  ask<Result>(command: Command): Promise<Result> {
    if (this.signal.aborted) return Promise.reject(this.signal.reason);
    return beforeRendering(this.node.context, this.requests.ask(command));
  }

  /** Sends a command that has already been checked on this side. After the end, it does nothing. */
  tell(command: Command): void {
    this.ask(command).catch((error) => {
      const isMereEnd = this.signal.aborted && error instanceof InputError;
      if (!isMereEnd) reportError(error);
    });
  }

  /** Sends the last command. Those before it are still answered, and later ones are refused with `reason`. */
  finish<Result>(command: Command, reason: Error): Promise<Result> {
    const reply = this.ask<Result>(command);
    this.ending.abort(reason);
    return reply.finally(() => this.node.context.removeEventListener("statechange", this.checkContext));
  }

  /** An offline context is closed when it has rendered, but its worklet still answers. */
  private readonly checkContext = (): void => {
    const { context } = this.node;
    const isGone = context instanceof AudioContext && context.state === "closed";
    if (isGone) this.fail(new InputError("the music's AudioContext has been closed"));
  };

  private fail(error: Error): void {
    this.ending.abort(error);
    this.requests.fail(error);
  }
}
