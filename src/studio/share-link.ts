// Share links. Version 1 is `#v1.` and then a project as JSON in UTF-8, in the zlib format, in unpadded base64url.
import { InputError } from "../vm/errors.ts";
import { pastLimit } from "../vm/program/limits.ts";
import type { Project } from "./project.ts";

const VERSION = 1;
const FRAGMENT = /^#v(\d+)\.(.*)$/s;

async function through(bytes: BlobPart, stream: CompressionStream | DecompressionStream): Promise<Blob> {
  const reader = new Blob([bytes]).stream().pipeThrough(stream).getReader();
  const parts: BlobPart[] = [];
  let length = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    length += part.value.length;
    const excess = pastLimit("fileBytes", length);
    if (excess) {
      await reader.cancel();
      throw new InputError(`this link holds ${excess}`);
    }
    parts.push(part.value);
  }
  return new Blob(parts);
}

export function isShareFragment(fragment: string): boolean {
  return FRAGMENT.test(fragment);
}

export async function writeFragment({ name, text, files }: Project): Promise<string> {
  const packed = await through(JSON.stringify({ name, text, files }), new CompressionStream("deflate"));
  const binary = Array.from(new Uint8Array(await packed.arrayBuffer()), (byte) => String.fromCharCode(byte)).join("");
  return `#v${VERSION}.${btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export async function readFragment(fragment: string): Promise<Project> {
  const [, version, body] = FRAGMENT.exec(fragment) ?? [];
  if (version === undefined) throw new InputError("this is not a share link");
  if (Number(version) !== VERSION) {
    throw new InputError(`this link has format version ${version}, and this Instar reads version ${VERSION}`);
  }
  try {
    const packed = Uint8Array.from(atob(body.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
    const { name, text, files } = JSON.parse(await (await through(packed, new DecompressionStream("deflate"))).text());
    const isWhole = [name, text, ...Object.values(files)].every((part) => typeof part === "string");
    if (isWhole && typeof files === "object") return { name, text, files };
  } catch (error) {
    if (error instanceof InputError) throw error;
  }
  throw new InputError("this link is damaged; it may have been cut short when it was copied");
}
