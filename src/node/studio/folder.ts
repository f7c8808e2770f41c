// All that the studio may touch on disk: it reads within the opened file's folder, and writes one file.
import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "../../vm/errors.ts";
import { loadFile, readLimited } from "../files.ts";
import { writeWhole } from "../outputs.ts";
import { realPathOf } from "../paths.ts";

/** A request that is understood and not granted. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function versionOf(content: Uint8Array | string): string {
  return `"${createHash("sha256").update(content).digest("base64url").slice(0, 22)}"`;
}

export class Folder {
  /** The file that is saved. */
  readonly name: string;
  /** Another format's file, which the text starts from and which is never written. */
  readonly importFrom?: string;
  /** Tells this file's unsaved text from that of others with the same name. */
  readonly id: string;
  private readonly path: string;

  constructor(file: string) {
    const ending = extname(file);
    if (!existsSync(dirname(file))) throw new InputError("its folder does not exist", file);
    this.path = realPathOf(resolve(dirname(file)));
    if (/^(\.iasm)?$/i.test(ending)) {
      if (existsSync(file)) readLimited(file, "fileBytes");
      this.name = basename(file);
    } else {
      loadFile(file);
      this.importFrom = basename(file);
      this.name = `${basename(file, ending)}.iasm`;
    }
    this.id = versionOf(join(this.path, basename(file)));
  }

  /** Nothing if there is no such file. */
  read(name: string): Uint8Array | undefined {
    const wanted = resolve(this.path, name);
    const isOpened = name === this.name || name === this.importFrom;
    // The second test follows links, which can lead out of the folder.
    if (!isOpened && !(this.holds(wanted) && this.holds(realPathOf(wanted)))) {
      throw new Refusal(403, `the studio reads only within the folder of ${this.name}, and no hidden files`);
    }
    return existsSync(wanted) && statSync(wanted).isFile() ? readLimited(wanted, "bankBytes") : undefined;
  }

  /** Only if the file is still at version `expected`, or is absent. Returns its new version. */
  async write(name: string, content: Uint8Array, expected?: string): Promise<string> {
    if (name !== this.name) throw new Refusal(403, `the studio writes only ${this.name}`);
    const current = this.read(name);
    if (current && versionOf(current) !== expected) throw new Refusal(412, `${name} has changed on disk`);
    await writeWhole(join(this.path, name), content);
    return versionOf(content);
  }

  private holds(path: string): boolean {
    const way = relative(this.path, path);
    return !isAbsolute(way) && !way.split(sep).some((step) => step.startsWith("."));
  }
}
