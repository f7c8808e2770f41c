import { getSystemErrorMap } from "node:util";
import { InputError } from "../vm/errors.ts";

/** Turns the failure of a file operation into a message about `path`. Any other error is returned as it is. */
export function fileError(error: unknown, action: "read" | "write", path: string): unknown {
  const { errno, code } = error as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  let cause = getSystemErrorMap().get(errno)?.[1] ?? code;
  if (code === "EISDIR") cause = "it is a folder";
  if (code === "ENOENT" && action === "write") cause = "its folder does not exist";
  return Object.assign(new InputError(`cannot ${action} it: ${cause}`, path), { code });
}

/** Runs a step that writes to `path`, and turns its failure into such a message. */
export function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw fileError(error, "write", path);
  }
}
