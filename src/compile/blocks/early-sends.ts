// A send to an earlier instrument is no cycle unless something leads back to it. The part of a voice that makes such
// sends can then play its block before all the instruments, and hand what the rest of the voice needs on in streams.
import { dependencesOf, withAllNeeds } from "../ir/dependences.ts";
import { type Block, type Region, regionsOf } from "../ir/ir.ts";
import { separateInvariants } from "../passes/hoist.ts";

export interface EarlySends {
  readonly early: Block;
  readonly rest: Block;
}

/** Nothing if the sends to `ports` need a region that others write, which `isShared` tells. */
export function separateEarlySends(
  frame: Block,
  ports: ReadonlySet<Region>,
  isShared: (region: Region) => boolean,
): EarlySends | undefined {
  if (regionsOf(frame, "zero").size) return undefined;
  const needs = dependencesOf(frame);
  const sends = (index: number): boolean => [...regionsOf([frame[index]], "store")].some((region) => ports.has(region));
  const needed = withAllNeeds([...frame.keys()].filter(sends), needs);
  const early = frame.filter((_, index) => needed.has(index));
  const touched = [...regionsOf(early, "load"), ...regionsOf(early, "store")];
  if (touched.some((region) => !ports.has(region) && isShared(region))) return undefined;
  // Both parts compute what is the same for the whole block, which costs less than a stream.
  const invariant = new Set(separateInvariants(frame).invariant);
  return { early, rest: frame.filter((statement, index) => !needed.has(index) || invariant.has(statement)) };
}
