// All voices draw from one generator, in order. Each draw multiplies it by a constant, so a voice can work out its own
// draws from the generator's value at the start of the frame, and need not wait for the voices before it.
import type { Program } from "../../vm/program/program.ts";
import type { Builder } from "../ir/builder.ts";
import {
  type Block,
  hasBlocks,
  isLocal,
  type Local,
  type Place,
  type Region,
  regionsOf,
  type Statement,
  type Value,
} from "../ir/ir.ts";

/** What one frame of a voice multiplies the generator by; nothing if that depends on its signals. */
export function noiseFactorOf(frame: Block, noise: Region): number | undefined {
  const factors = new Map<Value, number>();
  let factor: number | undefined = 1;
  for (const statement of frame) {
    if (factor === undefined) break;
    if (hasBlocks(statement)) {
      if (regionsOf([statement], "load").has(noise) || regionsOf([statement], "store").has(noise)) return undefined;
    } else if (statement.kind === "load" && statement.place.region === noise) factors.set(statement.to, factor);
    else if (statement.kind === "store" && statement.place.region === noise) factor = factors.get(statement.from);
    else if (statement.kind === "compute" && statement.operator === "imul") {
      const [from, by] = statement.operands;
      if (factors.has(from) && !isLocal(by)) factors.set(statement.to, Math.imul(factors.get(from) as number, by));
    }
  }
  return factor;
}

/** `stream` has the generator at the start of each frame, and `skipped` is what the voices before this one multiply it by. */
export function withNoiseAhead(frame: Block, noise: Region, stream: Place, skipped: Value, builder: Builder): Block {
  let latest: Value | undefined;
  return frame.flatMap((statement): Statement[] => {
    if (!("place" in statement) || statement.place.region !== noise) return [statement];
    if (statement.kind === "store") latest = statement.from;
    if (statement.kind !== "load") return [];
    const start: Local = builder.local("int");
    const operands = latest === undefined ? [start, skipped] : [latest, 1];
    return [
      { kind: "load", to: start, place: stream },
      { kind: "compute", to: statement.to, operator: "imul", type: "int", operands },
    ];
  });
}

/** For each instrument and each of its voices, what the earlier voices multiply the generator by; and last, what all do. */
export function noiseFactorsBefore({ instruments }: Program, factors: readonly number[]): number[][] {
  let product = 1;
  const before = instruments.map(({ voices }, instrument) =>
    Array.from({ length: voices }, () => {
      const earlier = product;
      product = Math.imul(product, factors[instrument]);
      return earlier;
    }),
  );
  return [...before, [product]];
}
