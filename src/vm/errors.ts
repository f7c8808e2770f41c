/** A fault in what the user supplied. Its message names the cause and is fit to show as it is. */
export class InputError extends Error {
  override name = "InputError";

  /** `place` is a file, perhaps with a line and a column. The message then starts with it. */
  constructor(
    cause: string,
    public place?: string,
  ) {
    super(place ? `${place}: error: ${cause}` : cause);
  }
}

/** Gives a place to the errors of `action` that have none. */
export function about<Result>(place: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError && !error.place ? new InputError(error.message, place) : error;
  }
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
