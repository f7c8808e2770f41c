// A stream is an array with a cell for each frame of a block. Code for one frame names its first cell, and gets the
// frame's own when it is put in a loop.
import { BYTES_OF, type Storage } from "../../units/kit/fields.ts";
import { BLOCK_FRAMES } from "../../units/kit/machine.ts";
import type { Slot } from "../../vm/program/layout.ts";
import type { Builder } from "./builder.ts";
import {
  aligned,
  type Block,
  forEachReadWithin,
  type Local,
  localsRead,
  localsSet,
  type Place,
  type Region,
  type Statement,
  type Value,
  withBlocks,
} from "./ir.ts";

/** A send to the next frame and the odd lane of a vector each reach one cell further. Four keep every stream aligned. */
const STREAM_CELLS = BLOCK_FRAMES + 4;

export type BlockStream = Slot & Region;

export class StreamMemory {
  constructor(public next: number) {}

  /** With `voices`, there is a stream for each voice. */
  take(storage: Storage, voices?: number, stream: Region["stream"] = "free"): BlockStream {
    const stride = STREAM_CELLS * BYTES_OF[storage];
    const offset = this.next;
    this.next += stride * (voices ?? 1);
    return { storage, offset, dimensions: voices ? [{ length: voices, stride }] : [], stream };
  }

  array(storage: Storage, length: number): Slot {
    const offset = this.next;
    this.next += aligned(length * BYTES_OF[storage]);
    return { storage, offset, dimensions: [{ length, stride: BYTES_OF[storage] }] };
  }
}

/** The same block with its places changed. `move` may add statements to `before`, to work out an address. */
export function withPlaces(block: Block, move: (place: Place, before: Statement[]) => Place): Block {
  const result: Statement[] = [];
  for (const statement of block) {
    if (!("place" in statement)) result.push(withBlocks(statement, (inner) => withPlaces(inner, move)));
    else {
      const place = move(statement.place, result);
      const second = statement.kind !== "zero" && statement.second && move(statement.second, result);
      result.push(second ? { ...statement, place, second } : { ...statement, place });
    }
  }
  return result;
}

function integer(operator: "+" | "*" | "<", operands: Value[], builder: Builder, into: Statement[]): Local {
  const to = builder.local("int");
  into.push({ kind: "compute", to, operator, type: "int", operands });
  return to;
}

/** Makes every stream's place that of `frame`. */
export function atFrame(block: Block, frame: Local, builder: Builder): Block {
  const opening: Statement[] = [];
  const distances = new Map<number, Local>();
  // Both halves of a pair must get one address, to be seen as neighbours.
  let last: { before: Statement[]; length: number; from: Local; distance: Local; sum: Local } | undefined;
  const moved = withPlaces(block, (place, before) => {
    if (!place.region.stream) return place;
    const size = BYTES_OF[place.storage];
    const distance = distances.get(size) ?? integer("*", [frame, size], builder, opening);
    distances.set(size, distance);
    const from = place.address;
    if (!from) return { ...place, address: distance };
    if (last?.before !== before || last.length !== before.length || last.from !== from || last.distance !== distance) {
      const sum = integer("+", [from, distance], builder, before);
      last = { before, length: before.length, from, distance, sum };
    }
    return { ...place, address: last.sum };
  });
  return [...opening, ...moved];
}

/** A loop that runs a frame's code from `frame` up to `end`, `step` at a time, and at least once. */
export function frameLoop(block: Block, frame: Local, end: Local, builder: Builder, step = 1): Statement {
  const body = [...atFrame(block, frame, builder)];
  const next = integer("+", [frame, step], builder, body);
  const again = integer("<", [next, end], builder, body);
  body.push({ kind: "copy", to: frame, from: next });
  return { kind: "loop", body, again };
}

/** The same from the first frame. */
export function overFrames(block: Block, frames: Local, builder: Builder, step = 1): Block {
  if (!block.length) return [];
  const frame = builder.local("int");
  return [{ kind: "copy", to: frame, from: 0 }, frameLoop(block, frame, frames, builder, step)];
}

/** Gives a stream for a local that the part `from` sets, and that no part after `to` reads. */
export type StreamSource = (local: Local, from: number, to: number) => Place;

/** Streams for values that pass between the loops of one voice. Few stay in the cache, so each is used again when free. */
export class ScratchStreams {
  private readonly places: Place[] = [];

  constructor(private readonly memory: StreamMemory) {}

  /** For one piece of code, which finds all of them free. */
  source(): StreamSource {
    const busyUntil = new Map<Place, number>();
    return ({ type }, from, to) => {
      const storage = type === "int" ? "i32" : "f64";
      let place = this.places.find((each) => each.storage === storage && (busyUntil.get(each) ?? -1) < from);
      if (!place) {
        const region = this.memory.take(storage);
        place = { storage, address: undefined, offset: region.offset, region };
        this.places.push(place);
      }
      busyUntil.set(place, to);
      return place;
    };
  }
}

/** Lets parts of a frame's code run in separate loops: a local that a later part reads reaches it through a stream. */
export function joinByStreams(parts: readonly Block[], streamFor: StreamSource): Block[] {
  if (parts.length === 1) return [...parts];
  const [sets, reads] = [parts.map(localsSet), parts.map(localsRead)];
  const lastReaders = new Map<Local, number>();
  reads.forEach((locals, index) => {
    for (const local of locals) if (!sets[index].has(local)) lastReaders.set(local, index);
  });
  const streams = new Map<Local, Place>();
  sets.forEach((locals, index) => {
    for (const local of locals) {
      const last = lastReaders.get(local) ?? 0;
      if (last > index && !streams.has(local)) streams.set(local, streamFor(local, index, last));
    }
  });
  const loading = parts.map((part, index) => {
    const wanted = new Set([...reads[index]].filter((local) => streams.has(local) && !sets[index].has(local)));
    const result: Statement[] = [];
    for (const statement of part) {
      forEachReadWithin(statement, (to) => {
        if (wanted.delete(to)) result.push({ kind: "load", to, place: streams.get(to) as Place });
      });
      result.push(statement);
    }
    return result;
  });
  return loading.map((part, index) => {
    const unstored = new Set([...sets[index]].filter((local) => streams.has(local)));
    const backwards: Statement[] = [];
    for (const statement of part.toReversed()) {
      for (const from of unstored.size ? localsSet([statement]) : []) {
        if (unstored.delete(from)) backwards.push({ kind: "store", place: streams.get(from) as Place, from });
      }
      backwards.push(statement);
    }
    return backwards.reverse();
  });
}
