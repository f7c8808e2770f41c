// A quick estimate of deflate's output, in fractions of a bit: a search needs to see gains of less than a byte.

const MIN_MATCH = 3;
const MAX_MATCH = 258;
const WINDOW = 32768;
const CHAIN_DEPTH = 48;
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

/** What the runs of symbols that are not used add to the header. So it pays to use neighbouring characters. */
function gapBits(counts: Float64Array): number {
  let [bits, run] = [0, 0];
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    if (counts[symbol]) bits += run > 10 ? 12 : run > 2 ? 7.5 : 2.8 * run;
    run = counts[symbol] ? 0 : run + 1;
  }
  return bits;
}

/** For each position, the last literal or match on the cheapest way to it, and the bits of that way. */
interface Path {
  readonly lengths: Uint16Array;
  readonly distances: Uint16Array;
  readonly best: Float64Array;
}

interface Symbols {
  readonly counts: Float64Array;
  readonly extraBits: number;
}

function symbolsOf(bytes: Uint8Array, { lengths, distances }: Path): Symbols {
  const counts = new Float64Array(SYMBOLS);
  let extraBits = 0;
  for (let end = bytes.length; end > 0; end -= lengths[end]) {
    const length = lengths[end] - MIN_MATCH;
    const distance = distances[end] - 1;
    counts[length < 0 ? bytes[end - 1] : LENGTH_SYMBOLS + LENGTHS.symbols[length]]++;
    if (length < 0) continue;
    counts[DISTANCE_SYMBOLS + DISTANCES.symbols[distance]]++;
    extraBits += LENGTHS.extraBits[length] + DISTANCES.extraBits[distance];
  }
  return { counts, extraBits };
}

/** Literals and lengths share one Huffman code, and distances have another. */
function totalsOf(counts: Float64Array): number[] {
  const codes = [counts.subarray(0, DISTANCE_SYMBOLS), counts.subarray(DISTANCE_SYMBOLS)];
  return codes.map((code) => code.reduce((a, b) => a + b, 1));
}

function bitsOf({ counts, extraBits }: Symbols): number {
  const totals = totalsOf(counts);
  let bits = extraBits + gapBits(counts);
  for (let symbol = 0; symbol < SYMBOLS; symbol++) {
    const count = counts[symbol];
    if (count) bits += count * Math.log2(totals[Number(symbol >= DISTANCE_SYMBOLS)] / count) + HEADER_BITS;
  }
  return bits;
}

const ENCODER = new TextEncoder();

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
    const bytes = ENCODER.encode(text);
    for (let round = 0; round < 2; round++) this.learn(symbolsOf(bytes, this.cheapestPath(bytes)).counts);
    const path = this.cheapestPath(bytes);
    return { bits: bitsOf(symbolsOf(bytes, path)), bitsByByte: this.spread(bytes, path) };
  }

  bits(text: string): number {
    const bytes = ENCODER.encode(text);
    return bitsOf(symbolsOf(bytes, this.cheapestPath(bytes)));
  }

  private learn(counts: Float64Array): void {
    const totals = totalsOf(counts);
    counts.forEach((count, symbol) => {
      this.costs[symbol] = Math.log2(totals[Number(symbol >= DISTANCE_SYMBOLS)] / Math.max(count, 0.5));
    });
  }

  private spread(bytes: Uint8Array, { lengths, best }: Path): Float64Array {
    const bitsByByte = new Float64Array(bytes.length);
    for (let end = bytes.length; end > 0; end -= lengths[end]) {
      bitsByByte.fill((best[end] - best[end - lengths[end]]) / lengths[end], end - lengths[end], end);
    }
    return bitsByByte;
  }

  private cheapestPath(bytes: Uint8Array): Path {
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
      if (longest > 96) coveredUntil = at + longest - 8;
    }
    return { lengths, distances, best };
  }
}
