// One array of state in a snapshot. The zeros at either end are left out, so an idle delay line costs nothing.

import { type ByteReader, type ByteWriter, bytesOf } from "../../ibc/bytes.ts";
import type { TypedCells } from "../../machine/views.ts";

export interface StoredRow {
  readonly start: number;
  readonly content: Uint8Array;
}

export const EMPTY_ROW: StoredRow = { start: 0, content: new Uint8Array() };

export function trimRow(row: TypedCells): StoredRow {
  const bytes = bytesOf(row);
  let [start, end] = [0, bytes.length];
  while (end > 0 && !bytes[end - 1]) end--;
  while (start < end && !bytes[start]) start++;
  return { start, content: bytes.subarray(start, end) };
}

export function fillRow(row: TypedCells, { start, content }: StoredRow): TypedCells {
  bytesOf(row).fill(0).set(content, start);
  return row;
}

export function writeRow(out: ByteWriter, { start, content }: StoredRow): void {
  out.unsigned(start);
  out.block(content);
}

export function readRow(from: ByteReader): StoredRow {
  return { start: from.unsigned(), content: from.raw(from.unsigned()) };
}

/** A copy of a ring that starts at its cell for `frame`. */
export function rotated(ring: TypedCells, frame: number): TypedCells {
  const [copy, first] = [ring.slice(), frame & (ring.length - 1)];
  copy.set(ring.subarray(first));
  copy.set(ring.subarray(0, first), ring.length - first);
  return copy;
}

/** A delay line from its oldest frame to its newest, with zeros for all but the last `frames`. NaN keeps every frame. */
export function recentFrames(line: TypedCells, now: number, frames: number): TypedCells {
  return rotated(line, now).fill(0, 0, frames < line.length ? line.length - Math.ceil(frames) : 0);
}
