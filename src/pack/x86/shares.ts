// What each part of an x86 player costs, by the model of Crinkler.

import { CrinklerModel } from "../compress/crinkler.ts";
import type { PackJob } from "../plan/job.ts";
import type { Share } from "../shares.ts";
import type { DataSection } from "./player/data.ts";
import { soundSections } from "./player/sounds.ts";
import type { FoundPlayer } from "./search.ts";

/** Longer sound is weighed by its start. */
const MOST_WEIGHED_BYTES = 0x8000;

export function embeddedBytes({ stretches: [{ bytes }] }: DataSection): number {
  const start = Uint8Array.from(bytes.slice(0, MOST_WEIGHED_BYTES));
  return Math.ceil((new CrinklerModel().bits(start) / 8) * (bytes.length / Math.max(start.length, 1)));
}

export function allEmbeddedBytes(job: PackJob): number {
  return soundSections(job).reduce((sum, section) => sum + embeddedBytes(section), 0);
}

export function playerShares({ layout, code, cost }: FoundPlayer): Share[] {
  const bytesIn = (bits: Float64Array, from: number, to: number): number =>
    bits.subarray(from, to).reduce((a, b) => a + b, 0) / 8;
  const [image, data] = [cost.code(layout, code), cost.data(layout)];
  const [codeBits, dataBits] = [cost.models.code.bitsByByte(image.bytes), cost.models.data.bitsByByte(data.bytes)];
  let [line, at] = [0, 0];
  const ofCode = code.map(({ group, name, lines }) => {
    line += lines.length;
    return { group, name, bytes: bytesIn(codeBits, image.offsets[line - lines.length], image.offsets[line]) };
  });
  const ofData = data.sections.flatMap(({ group, stretches }) =>
    stretches.map(({ name, bytes }) => {
      at += bytes.length;
      return { group, name, bytes: bytesIn(dataBits, at - bytes.length, at) };
    }),
  );
  return [...ofCode, ...ofData];
}
