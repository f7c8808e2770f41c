// Output files that appear whole or not at all: each is written beside its place, and moved there at the end.

import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { setImmediate } from "node:timers/promises";
import { attempt } from "../vm/attempt.ts";
import { InputError } from "../vm/errors.ts";
import { fileError, writing } from "./system-errors.ts";

export const STANDARD_OUTPUT = "-";

export interface Output {
  /** False for a pipe or a device, whose start cannot be rewritten. */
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

/** Whether two paths reach one file, even through a link of either kind, or in another case. */
export function isSameFile(path: string, other: string): boolean {
  const [a, b] = [path, other].map((name) => attempt(() => statSync(name, { bigint: true })));
  return Boolean(a && b && a.ino === b.ino && a.dev === b.dev);
}

/**
 * The file that the system would write for `path`, which need not exist. Tidying a path as text would be wrong:
 * `missing/../song.iasm` is no file at all, and `link/../song.iasm` is in another folder.
 */
function destinationOf(path: string): string {
  if (path.endsWith("/") || path.endsWith(sep)) throw new InputError("cannot write it: this names a folder", path);
  const folder = realpathSync.native(dirname(path));
  const place = join(folder, basename(path));
  if (!lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink()) return place;
  const target = readlinkSync(place);
  return destinationOf(isAbsolute(target) ? target : folder + sep + target);
}

function writeAll(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(descriptor, bytes, done, bytes.length - done, position === undefined ? null : position + done);
  }
}

const standardOutput: Output = {
  isFile: false,
  async write(bytes) {
    const name = "standard output";
    // Node's own stream takes no notice when a full disk cuts a write short.
    if (fstatSync(process.stdout.fd).isFile()) return writing(name, () => writeAll(process.stdout.fd, bytes));
    return new Promise((done, fail) =>
      process.stdout.write(bytes, (error) => (error ? fail(fileError(error, "write", name)) : done())),
    );
  },
  rewriteStart() {},
};

export class OutputSet {
  private readonly files: OpenFile[] = [];
  /** The deepest first. */
  private readonly newFolders: string[] = [];
  private hasStandardOutput = false;

  /** No output may replace one of `inputs`. */
  constructor(private readonly inputs: readonly string[] = []) {}

  /** The folder is removed again if the outputs are discarded. */
  makeFolder(path: string): void {
    const first = writing(path, () => mkdirSync(path, { recursive: true }));
    if (!first) return;
    const created: string[] = [];
    for (let folder = resolve(path); folder.startsWith(resolve(first)); folder = dirname(folder)) created.push(folder);
    this.newFolders.unshift(...created);
  }

  open(path: string): Output {
    if (path === STANDARD_OUTPUT) {
      if (this.hasStandardOutput) throw new InputError("only one output can go to standard output");
      this.hasStandardOutput = true;
      return standardOutput;
    }
    const existing = writing(path, () => statSync(path, { throwIfNoEntry: false }));
    const isFile = !existing || existing.isFile();
    const descriptor = writing(path, () => (isFile ? this.openBeside(path, existing) : this.openDevice(path)));
    return {
      isFile,
      write: async (bytes) => writing(path, () => writeAll(descriptor, bytes)),
      rewriteStart: (bytes) => writing(path, () => writeAll(descriptor, bytes, 0)),
    };
  }

  private openDevice(path: string): number {
    const descriptor = openSync(path, "w");
    this.files.push({ path, destination: path, descriptor });
    return descriptor;
  }

  private openBeside(path: string, existing?: Stats): number {
    const destination = destinationOf(path);
    if (this.inputs.some((input) => isSameFile(input, destination))) {
      throw new InputError("the output would replace an input; choose another name", path);
    }
    if (this.files.some((file) => file.destination === destination)) {
      throw new InputError("two outputs have this name", path);
    }
    // Renaming would replace even a file that is read-only.
    if (existing) accessSync(destination, constants.W_OK);
    const temporary = join(dirname(destination), `.instar-${Math.random().toString(36).slice(2)}.part`);
    const descriptor = openSync(temporary, "wx", existing?.mode);
    this.files.push({ path, destination, temporary, descriptor });
    // The umask has narrowed the mode. Some file systems have none to set.
    if (existing) attempt(() => fchmodSync(descriptor, existing.mode));
    return descriptor;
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
      const { temporary } = file;
      attempt(() => close(file));
      if (temporary) attempt(() => rmSync(temporary));
    }
    // A folder stays if something else has been put in it meanwhile.
    for (const folder of this.newFolders.splice(0)) attempt(() => rmdirSync(folder));
  }
}

function close(file: OpenFile): void {
  const { descriptor } = file;
  file.descriptor = undefined;
  if (descriptor !== undefined) closeSync(descriptor);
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
    // A Ctrl-C that came during long work is still waiting, and it takes a whole turn of the event loop to be seen.
    await setImmediate();
    await setImmediate();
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
