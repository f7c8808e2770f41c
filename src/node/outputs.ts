// Output files that appear whole or not at all: each is written beside its place, and moved there at the end.
import { randomBytes } from "node:crypto";
import { closeSync, mkdirSync, openSync, renameSync, rmSync, type Stats, statSync, writeSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../vm/errors.ts";
import { realPathOf } from "./files.ts";
import { fileError } from "./system-errors.ts";

export const STANDARD_OUTPUT = "-";

export interface Output {
  /** False for a pipe or a device, which cannot be gone back over. */
  readonly isFile: boolean;
  write(bytes: Uint8Array): Promise<void>;
  rewriteStart(bytes: Uint8Array): void;
}

interface OpenFile {
  readonly path: string;
  readonly destination: string;
  readonly temporary?: string;
  descriptor?: number;
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

const standardOutput: Output = {
  isFile: false,
  write: (bytes) =>
    new Promise((done, fail) =>
      process.stdout.write(bytes, (error) => (error ? fail(fileError(error, "write", "standard output")) : done())),
    ),
  rewriteStart() {},
};

export class OutputSet {
  private readonly files: OpenFile[] = [];
  private readonly newFolders: string[] = [];

  /** No output may replace one of `inputs`. */
  constructor(private readonly inputs: readonly string[] = []) {}

  /** It goes again if the outputs are discarded. */
  makeFolder(path: string): void {
    const created = writing(path, () => mkdirSync(path, { recursive: true }));
    if (created) this.newFolders.push(created);
  }

  open(path: string): Output {
    if (path === STANDARD_OUTPUT) return standardOutput;
    const existing = statOf(path);
    const isFile = !existing || existing.isFile();
    const destination = resolve(realPathOf(path));
    const isInput = (input: string): boolean =>
      statOf(input)?.ino === existing?.ino && statOf(input)?.dev === existing?.dev;
    if (existing && isFile && this.inputs.some(isInput)) {
      throw new InputError("the output would replace an input; choose another name", path);
    }
    if (isFile && this.files.some((file) => file.destination === destination)) {
      throw new InputError("two outputs have this name", path);
    }

    const temporary = isFile ? join(dirname(destination), `.instar-${randomBytes(6).toString("hex")}.part`) : undefined;
    const descriptor = writing(path, () => openSync(temporary ?? path, temporary ? "wx" : "w", existing?.mode));
    this.files.push({ path, destination, temporary, descriptor });
    const writeAll = (bytes: Uint8Array, position?: number): void => {
      for (let done = 0; done < bytes.length; ) {
        done += writing(path, () =>
          writeSync(descriptor, bytes, done, bytes.length - done, position === undefined ? null : position + done),
        );
      }
    };
    return { isFile, write: async (bytes) => writeAll(bytes), rewriteStart: (bytes) => writeAll(bytes, 0) };
  }

  commit(): void {
    for (const file of this.files) writing(file.path, () => close(file));
    for (const { path, temporary, destination } of this.files) {
      if (temporary) writing(path, () => renameSync(temporary, destination));
    }
    this.files.length = 0;
    this.newFolders.length = 0;
  }

  discard(): void {
    for (const file of this.files.splice(0)) {
      close(file);
      if (file.temporary) rmSync(file.temporary, { force: true });
    }
    for (const folder of this.newFolders.splice(0)) rmSync(folder, { recursive: true, force: true });
  }
}

function close(file: OpenFile): void {
  const { descriptor } = file;
  file.descriptor = undefined;
  if (descriptor !== undefined) closeSync(descriptor);
}

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw fileError(error, "write", path);
  }
}

/** Keeps the outputs only if `action` ends well. They are also discarded if the process exits meanwhile. */
export async function withOutputs<Result>(
  inputs: readonly string[],
  action: (outputs: OutputSet) => Promise<Result>,
): Promise<Result> {
  const outputs = new OutputSet(inputs);
  const discard = (): void => outputs.discard();
  process.on("exit", discard);
  try {
    const result = await action(outputs);
    outputs.commit();
    return result;
  } finally {
    process.off("exit", discard);
    discard();
  }
}

export function writeWhole(path: string, content: Uint8Array | string, inputs: readonly string[] = []): Promise<void> {
  return withOutputs(inputs, (outputs) =>
    outputs.open(path).write(typeof content === "string" ? Buffer.from(content) : content),
  );
}
