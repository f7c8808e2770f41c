// What our binary formats are wrapped in: a magic number, a version, the body's length, the body and a checksum.

import { InputError, plural } from "../errors.ts";
import { ByteReader, ByteWriter, startsWith } from "./bytes.ts";
import { crc32 } from "./crc32.ts";

export interface ContainerFormat {
  readonly name: string;
  readonly magic: string;
  /** The newest. Every earlier one is read too. */
  readonly version: number;
}

const CHECKSUM_BYTES = 4;

export function seal({ magic, version }: ContainerFormat, body: Uint8Array): Uint8Array {
  const file = new ByteWriter();
  file.ascii(magic);
  file.byte(version);
  file.block(body);
  file.fixed(crc32(file.finish()), CHECKSUM_BYTES);
  return file.finish();
}

/** `body` stands at the start of the body. */
export function unseal(
  { name, magic, version }: ContainerFormat,
  bytes: Uint8Array,
): { version: number; body: ByteReader } {
  if (!startsWith(bytes, magic)) throw new InputError(`this is not an Instar ${name} file: it lacks the magic number`);
  const reader = new ByteReader(bytes, "the file");
  reader.raw(magic.length);
  const found = reader.fixed(1);
  if (found < 1 || found > version) {
    throw new InputError(`this ${name} has format version ${found}, and this Instar reads up to version ${version}`);
  }
  const surplus = -reader.unsigned() - CHECKSUM_BYTES + reader.remaining;
  if (surplus < 0) throw new InputError(`the file is truncated: it lacks its last ${plural(-surplus, "byte")}`);
  if (surplus > 0) throw new InputError(`the file is damaged: it has ${plural(surplus, "byte")} after its end`);
  const checked = bytes.subarray(0, -CHECKSUM_BYTES);
  if (new ByteReader(bytes.subarray(-CHECKSUM_BYTES), "the file").fixed(CHECKSUM_BYTES) !== crc32(checked)) {
    throw new InputError("the file is damaged: its checksum does not match");
  }
  const body = new ByteReader(checked, "the file");
  body.offset = reader.offset;
  return { version: found, body };
}
