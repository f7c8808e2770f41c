// A model of Crinkler's compressor, which links most 4K intros. Each bit is predicted from several contexts, each a choice
// among the eight bytes before it. A context counts the zeros and ones that have followed it, and the counts are added up.

import { scramble } from "../../units/kit/hash.ts";

/** `mask` has a bit for each of the last eight bytes, the highest for the nearest. Its counts are shifted by `weight`. */
interface Context {
  readonly mask: number;
  readonly weight: number;
}

/** What both counts start from. */
const PRIOR = 10;
/** A context that has seen only one of the two counts for this much more. */
const CERTAINTY = 4;
const MOST_CONTEXTS = 21;
const MOST_WEIGHT = 9;
/** A context's mask and weight are stored too. */
const CONTEXT_BITS = 8;
const FIRST_MASKS = [0x00, 0x80, 0x40, 0xc0, 0x20, 0xa0, 0x60, 0x90, 0xe0, 0xf0, 0xff];

function contextOf(mask: number): Context {
  return { mask, weight: mask.toString(2).replaceAll("0", "").length };
}

/** Tables that are used again for every context. */
class Counter {
  private keys = new Int32Array();
  private roots = new Int32Array();
  private counts = new Uint8Array();
  private children = new Int32Array();

  /** Adds to `sums`, for each bit, the context's weighted counts of that bit and of the other. */
  add(bytes: Uint8Array, { mask, weight }: Context, sums: Int32Array): void {
    const slots = 2 << (32 - Math.clz32(bytes.length));
    if (this.keys.length < slots) {
      [this.keys, this.roots] = [new Int32Array(slots), new Int32Array(slots)];
      [this.counts, this.children] = [new Uint8Array(8 * slots), new Int32Array(8 * slots)];
    }
    const { keys, roots, counts, children } = this;
    roots.fill(0, 0, slots);
    // Each context has a tree of the bytes that followed it. A node is a pair of places, one for each bit.
    for (let at = 0, near = 0, far = 0, free = 2; at < bytes.length; at++) {
      const key = (near & BYTE_MASKS[mask >> 4]) ^ scramble(far & BYTE_MASKS[mask & 15]);
      let slot = (Math.imul(key, 0x9e3779b1) >>> 12) & (slots - 1);
      while (roots[slot] && keys[slot] !== key) slot = (slot + 1) & (slots - 1);
      keys[slot] = key;
      const byte = bytes[at];
      let node = roots[slot];
      let shift = 7;
      if (!node) roots[slot] = free;
      for (; node && shift >= 0; shift--) {
        const branch = node + ((byte >> shift) & 1);
        const same = counts[branch];
        const other = counts[branch ^ 1];
        const factor = (same && other ? 1 : CERTAINTY) << weight;
        sums[16 * at + 2 * shift] += same * factor;
        sums[16 * at + 2 * shift + 1] += other * factor;
        counts[branch] = same + 1;
        if (other > 1) counts[branch ^ 1] = other >> 1;
        node = children[branch];
        if (!node) children[branch] = free;
      }
      // The rest of the byte is new to this context.
      for (; shift >= 0; shift--, free += 2) {
        const branch = free + ((byte >> shift) & 1);
        counts[branch] = 1;
        counts[branch ^ 1] = 0;
        children[branch] = free + 2;
        children[branch ^ 1] = 0;
      }
      far = (far << 8) | (near >>> 24);
      near = (near << 8) | byte;
    }
  }
}

/** For four bits of a mask, the bits of four bytes. */
const BYTE_MASKS = Int32Array.from({ length: 16 }, (_, bits) =>
  [0, 1, 2, 3].reduce((all, back) => all | (bits & (8 >> back) ? 0xff << (8 * back) : 0), 0),
);

/** The cost of one byte, if `factor` times `extra` is added to the sums. */
function bitsOfByte(sums: Int32Array, at: number, extra: Int32Array, factor: number): number {
  let all = 1;
  let right = 1;
  for (let place = 16 * at; place < 16 * at + 16; place += 2) {
    const same = sums[place] + factor * extra[place];
    right *= same;
    all *= same + sums[place + 1] + factor * extra[place + 1];
  }
  return Math.log2(all / right);
}

function bitsOfAll(sums: Int32Array, extra = sums, factor = 0): number {
  let bits = 0;
  for (let at = 0; at < sums.length / 16; at++) bits += bitsOfByte(sums, at, extra, factor);
  return bits;
}

/** Crinkler has one for all code and one for all data. It keeps its contexts, which suit bytes that are much like the last. */
export class CrinklerModel {
  private contexts = FIRST_MASKS.map(contextOf);
  private readonly counter = new Counter();

  bits(bytes: Uint8Array): number {
    return bitsOfAll(this.sums(bytes)) + CONTEXT_BITS * this.contexts.length;
  }

  bitsByByte(bytes: Uint8Array): Float64Array {
    const sums = this.sums(bytes);
    return Float64Array.from(bytes, (_, at) => bitsOfByte(sums, at, sums, 0));
  }

  /** Tries each of the 256 contexts, and now and then weighs those that it has again. */
  fit(bytes: Uint8Array): void {
    const sums = this.sums(bytes);
    const own = new Int32Array(sums.length);
    const reconsider = (mask: number): void => {
      const known = this.contexts.find((context) => context.mask === mask);
      const others = this.contexts.filter((context) => context !== known);
      if (others.length === MOST_CONTEXTS) return;
      this.counter.add(bytes, { mask, weight: 0 }, own.fill(0));
      const include = (factor: number): void => {
        for (let at = 0; at < sums.length; at++) sums[at] += factor * own[at];
      };
      if (known) include(-(1 << known.weight));
      const usual = (known ?? contextOf(mask)).weight;
      let best = { weight: -1, bits: bitsOfAll(sums) - CONTEXT_BITS };
      for (let weight = Math.max(usual - 1, 0); weight <= Math.min(usual + 1, MOST_WEIGHT); weight++) {
        const bits = bitsOfAll(sums, own, 1 << weight);
        if (bits < best.bits) best = { weight, bits };
      }
      if (best.weight >= 0) include(1 << best.weight);
      this.contexts = best.weight < 0 ? others : [...others, { mask, weight: best.weight }];
    };
    for (let mask = 255; mask >= 0; mask--) {
      reconsider(mask);
      if (mask % 64 === 0) for (const context of this.contexts) reconsider(context.mask);
    }
  }

  private sums(bytes: Uint8Array): Int32Array {
    const sums = new Int32Array(16 * bytes.length).fill(PRIOR);
    for (const context of this.contexts) this.counter.add(bytes, context, sums);
    return sums;
  }
}
