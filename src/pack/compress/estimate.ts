// A quick estimate of deflate's output, in fractions of a bit: a search needs to see gains of less than a byte.

const MIN_MATCH = 3;
const MAX_MATCH = 258;
const WINDOW = 32768;
const CHAIN_DEPTH = 24;
const HASH_SIZE = 4096;
const LENGTH_SYMBOLS = 257;
const DISTANCE_SYMBOLS = 286;
const SYMBOLS = DISTANCE_SYMBOLS + 30;
/** What each symbol that is used adds to a block's header, roughly. */
const HEADER_BITS = 3.2;

/** The symbols of lengths and distances each cover a range that doubles at every `perDoubling`-th symbol. */
function bucketsOf(count: number, perDoubling: number): { symbols: Uint8Array; extraBits: Uint8Array } {
  const extraBits = Uint8Array.from({ length: count }, (_, value) =>
    Math.max(0, 31 - Math.clz32(value) - Math.log2(perDoubling)),
  );
  return { extraBits, symbols: extraBits.map((bits, value) => bits * perDoubling + (value >> bits)) };
}

const LENGTHS = bucketsOf(MAX_MATCH - MIN_MATCH + 1, 4);
const DISTANCES = bucketsOf(WINDOW, 2);

export interface Estimate {
  readonly bits: number;
  /** What each byte costs, with a match spread over its length. */
  readonly bitsByByte: Float64Array;
}

/** It keeps the symbol costs of its last text, which suit the next one if that is nearly the same. */
export class Estimator {
  private readonly costs = new Float64Array(SYMBOLS).fill(6);

  /** Learns new costs first, for a text that is unlike the last. */
  settle(text: string): Estimate {
    for (let round = 0; round < 2; round++) this.parse(text, true);
    return this.parse(text, false);
  }

  bits(text: string): number {
    return this.parse(text, false).bits;
  }

  private parse(text: string, learns: boolean): Estimate {
    const bytes = new TextEncoder().encode(text);
    const { lengths, distances } = this.cheapestPath(bytes);
    const counts = new Float64Array(SYMBOLS);
    const bitsByByte = new Float64Array(bytes.length);
    let bits = 0;
    for (let end = bytes.length; end > 0; end -= lengths[end]) {
      const [length, distance] = [lengths[end] - MIN_MATCH, distances[end] - 1];
      const symbols =
        length < 0
          ? [bytes[end - 1]]
          : [LENGTH_SYMBOLS + LENGTHS.symbols[length], DISTANCE_SYMBOLS + DISTANCES.symbols[distance]];
      const extra = length < 0 ? 0 : LENGTHS.extraBits[length] + DISTANCES.extraBits[distance];
      let cost = extra;
      for (const symbol of symbols) {
        counts[symbol]++;
        cost += this.costs[symbol];
      }
      bits += extra;
      bitsByByte.fill(cost / lengths[end], end - lengths[end], end);
    }
    // Literals and lengths share one Huffman code, and distances have another.
    const codes = [counts.subarray(0, DISTANCE_SYMBOLS), counts.subarray(DISTANCE_SYMBOLS)];
    const totals = codes.map((code) => code.reduce((a, b) => a + b, 1));
    counts.forEach((count, symbol) => {
      const total = totals[Number(symbol >= DISTANCE_SYMBOLS)];
      if (count) bits += count * Math.log2(total / count) + HEADER_BITS;
      if (learns) this.costs[symbol] = Math.log2(total / Math.max(count, 0.5));
    });
    return { bits, bitsByByte };
  }

  /** For each position, the last literal or match on the cheapest way to it. */
  private cheapestPath(bytes: Uint8Array): { lengths: Uint16Array; distances: Uint16Array } {
    const { costs } = this;
    const size = bytes.length;
    const [lengths, distances] = [new Uint16Array(size + 1), new Uint16Array(size + 1)];
    const best = new Float64Array(size + 1).fill(Number.POSITIVE_INFINITY, 1);
    const [heads, earlier] = [new Int32Array(HASH_SIZE).fill(-1), new Int32Array(size)];
    let coveredUntil = 0;
    for (let at = 0; at < size; at++) {
      if (best[at] + costs[bytes[at]] < best[at + 1]) {
        best[at + 1] = best[at] + costs[bytes[at]];
        lengths[at + 1] = 1;
      }
      if (at + MIN_MATCH > size) continue;
      const hash = (bytes[at] * 961 + bytes[at + 1] * 31 + bytes[at + 2]) & (HASH_SIZE - 1);
      earlier[at] = heads[hash];
      heads[hash] = at;
      // Nothing better starts deep inside a long match.
      if (at < coveredUntil) continue;
      const most = Math.min(MAX_MATCH, size - at);
      let longest = MIN_MATCH - 1;
      for (let from = earlier[at], tries = 0; from >= 0 && tries < CHAIN_DEPTH; from = earlier[from], tries++) {
        if (at - from > WINDOW || longest >= most) break;
        if (bytes[from + longest] !== bytes[at + longest]) continue;
        let length = 0;
        while (length < most && bytes[from + length] === bytes[at + length]) length++;
        const distance = at - from - 1;
        const start = best[at] + costs[DISTANCE_SYMBOLS + DISTANCES.symbols[distance]] + DISTANCES.extraBits[distance];
        for (; longest < length; longest++) {
          const excess = longest + 1 - MIN_MATCH;
          const cost = start + costs[LENGTH_SYMBOLS + LENGTHS.symbols[excess]] + LENGTHS.extraBits[excess];
          if (cost >= best[at + longest + 1]) continue;
          best[at + longest + 1] = cost;
          lengths[at + longest + 1] = longest + 1;
          distances[at + longest + 1] = at - from;
        }
      }
      if (longest > 32) coveredUntil = at + longest - 8;
    }
    return { lengths, distances };
  }
}
