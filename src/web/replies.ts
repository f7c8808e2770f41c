// Requests and their replies over a message port.
import { InputError } from "../vm/errors.ts";
import type { Reply } from "./messages.ts";

export function failureOf(error: unknown): Reply {
  return { error: (error as Error).message, isInputError: error instanceof InputError };
}

export function replyFor(action: () => unknown): Reply {
  try {
    return { result: action() };
  } catch (error) {
    return failureOf(error);
  }
}

export class Requests {
  private readonly waiting: { resolve(result: never): void; reject(error: Error): void }[] = [];
  private failure?: Error;

  constructor(private readonly port: { postMessage(message: unknown): void }) {}

  ask<Result>(request: unknown): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.port.postMessage(request);
      this.waiting.push({ resolve, reject });
    });
  }

  answer(reply: Reply): void {
    const request = this.waiting.shift();
    if ("result" in reply) request?.resolve(reply.result as never);
    else request?.reject(reply.isInputError ? new InputError(reply.error) : new Error(reply.error));
  }

  /** Rejects every waiting request, and all later ones. */
  fail(error: Error): void {
    this.failure = error;
    for (const { reject } of this.waiting.splice(0)) reject(error);
  }
}
