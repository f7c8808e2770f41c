import { getSystemErrorMap } from "node:util";
import { InputError } from "../vm/errors.ts";

/** Turns the failure of a file operation into a message about `path`. Any other error is returned as it is. */
export function fileError(error: unknown, action: "read" | "write", path: string): unknown {
  const { errno, code } = error as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  const cause =
    code === "ENOENT" && action === "write"
      ? "its folder does not exist"
      : (getSystemErrorMap().get(errno)?.[1] ?? code);
  return Object.assign(new InputError(`cannot ${action} it: ${code === "EISDIR" ? "it is a folder" : cause}`, path), {
    code,
  });
}
