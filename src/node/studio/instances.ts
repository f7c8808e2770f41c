// The plug-ins that are running with `--inspect`, read from the files that they share.
import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, lstatSync, openSync, readdirSync, readSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import {
  SHARED_HEADER_BYTES,
  SHARED_MARK,
  SHARED_TITLE_OFFSET,
  SHARED_WORDS,
} from "../../plugins/inspect/shared-file.ts";
import { attempt } from "../../vm/attempt.ts";
import { Refusal } from "./folder.ts";

type Header = Record<(typeof SHARED_WORDS)[number], number> & { readonly title: string };

/** It starts with the number of the process. */
const FILE_NAME = /^[1-9]\d*-[\da-f]+\.instar$/;
const TRIES = 10;

/** mapping.c picks the same. */
function sharedFolder(): string {
  const { INSTAR_INSPECT, LOCALAPPDATA = "" } = process.env;
  if (INSTAR_INSPECT) return INSTAR_INSPECT;
  if (!process.getuid) return join(LOCALAPPDATA, "instar-inspect");
  return `${process.platform === "linux" ? "/dev/shm" : "/tmp"}/instar-inspect-${process.getuid()}`;
}

function isOwnFolder(path: string): boolean {
  const facts = lstatSync(path, { throwIfNoEntry: false });
  return Boolean(facts?.isDirectory() && (!process.getuid || facts.uid === process.getuid()));
}

function isRunning(processId: number): boolean {
  // Signal 0 only asks.
  return attempt(() => process.kill(processId, 0)) ?? false;
}

function readPart(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readSync(file, bytes, 0, length, position);
  return bytes;
}

/** Nothing if the file is not ready, or not whole. */
function readHeader(file: number): Header | undefined {
  const bytes = readPart(file, 0, SHARED_HEADER_BYTES);
  const words = Object.fromEntries(SHARED_WORDS.map((name, index) => [name, bytes.readUInt32LE(4 * index)]));
  const size = SHARED_HEADER_BYTES + words.imageBytes + words.bankBytes + words.programBytes;
  if (words.mark !== SHARED_MARK || size > fstatSync(file).size) return undefined;
  return { ...words, title: bytes.toString("utf8", SHARED_TITLE_OFFSET).split("\0")[0] } as Header;
}

export class Instances {
  /** Other users of the machine can reach the server's port too, so a page must show this. */
  readonly key = randomUUID();
  private readonly folder = sharedFolder();

  /** The list as JSON, or the `part` of the instance `id`. */
  async answer(query: URLSearchParams): Promise<Uint8Array | string> {
    if (query.get("key") !== this.key) throw new Refusal(403, "open the whole address that the command printed");
    const id = query.get("id");
    if (id === null) return JSON.stringify(this.list());
    const part = query.get("part");
    for (let tries = 0; tries < TRIES; tries++) {
      const bytes = this.read(id, (file, header) => {
        const { imageBytes, bankBytes, programBytes, sequence } = header;
        if (part === "bank") return readPart(file, SHARED_HEADER_BYTES + imageBytes, bankBytes);
        if (part === "program") return readPart(file, SHARED_HEADER_BYTES + imageBytes + bankBytes, programBytes);
        const image = readPart(file, SHARED_HEADER_BYTES, imageBytes);
        return sequence % 2 === 0 && readHeader(file)?.sequence === sequence ? image : undefined;
      });
      if (bytes) return bytes;
      await setTimeout(1);
    }
    // It has gone, or is stopped in a debugger. The next list says which.
    return "";
  }

  /** What a crashed host has left behind is removed. */
  private list(): object[] {
    const ids = isOwnFolder(this.folder) ? readdirSync(this.folder).filter((name) => FILE_NAME.test(name)) : [];
    const live = ids.filter((id) => isRunning(Number.parseInt(id, 10))).sort();
    for (const id of ids) if (!live.includes(id)) attempt(() => rmSync(join(this.folder, id)));
    return live.flatMap(
      (id) => this.read(id, (_, { title, process, fingerprint }) => ({ id, title, process, fingerprint })) ?? [],
    );
  }

  private read<Result>(id: string, reader: (file: number, header: Header) => Result): Result | undefined {
    const file =
      FILE_NAME.test(id) && isOwnFolder(this.folder) ? attempt(() => openSync(join(this.folder, id), "r")) : undefined;
    if (file === undefined) return undefined;
    try {
      const header = readHeader(file);
      return header && reader(file, header);
    } finally {
      closeSync(file);
    }
  }
}
