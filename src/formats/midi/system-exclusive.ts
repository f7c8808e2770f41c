// The system exclusive messages of General MIDI, Roland's GS and Yamaha's XG that change what is heard.

export type Standard = "GM" | "GS" | "XG";

export type SystemMessage =
  | { readonly kind: "reset"; readonly standard: Standard }
  /** The part counts from 0. */
  | { readonly kind: "drums"; readonly part: number; readonly isDrums: boolean }
  /** Something that Instar does not play, by its name for a warning. */
  | { readonly kind: "ignored"; readonly subject: string };

const reset = (standard: Standard) => (): SystemMessage => ({ kind: "reset", standard });
const ignored = (subject: string) => (): SystemMessage => ({ kind: "ignored", subject });

/** GS numbers its blocks with part 10 first. */
function partOfBlock(block: number): number {
  return block === 0 ? 9 : block < 10 ? block - 1 : block;
}

/**
 * Patterns over a message's bytes in hexadecimal, whose second byte is any device's number. The first that matches
 * counts, and gets its groups as numbers. A `(?!…)` passes over a value that changes nothing.
 */
const MESSAGES: readonly [RegExp, (...values: number[]) => SystemMessage][] = [
  [/^7e .. 09 0[13]/, reset("GM")],
  [/^41 .. 42 12 (?:40|00) 00 7f/, reset("GS")],
  [/^43 1. 4c 00 00 7[ef]/, reset("XG")],
  [/^41 .. 42 12 40 1(.) 15 (..)/, (block, map) => ({ kind: "drums", part: partOfBlock(block), isDrums: map > 0 })],
  [/^43 1. 4c 08 0(.) 07 (..)/, (part, mode) => ({ kind: "drums", part, isDrums: mode > 0 })],
  [/^(?:7f .. 04 01 ..|41 .. 42 12 40 00 04|43 1. 4c 00 00 04) (?!7f)/, ignored("master volume")],
  [/^(?:7f .. 04 0[34] ..|41 .. 42 12 40 00 05|43 1. 4c 00 00 06) (?!40)/, ignored("master tuning")],
  [/^(?:41 .. 42 12 40|43 1. 4c 00) 00 00 (?!00 04 00 00)/, ignored("master tuning")],
  [/^7[ef] .. 08/, ignored("tuning tables")],
  [/^41 .. 42 12 [45]0 [124]|^43 1. 4c 08/, ignored("GS or XG settings of parts")],
  [/^41 .. 42 12 [45]1|^43 1. 4c 3/, ignored("GS or XG settings of drums")],
  [/^41 .. 42 12 40 0(?:1 [3-5]|[23])|^43 1. 4c 0[23]/, ignored("GS or XG effects")],
];

/** No pattern reads further than this. */
const TELLING_BYTES = 12;

/** `data` is what follows the status byte. */
export function readSystemExclusive(data: ArrayLike<number>): SystemMessage | undefined {
  const head = Array.from({ length: Math.min(data.length, TELLING_BYTES) }, (_, index) => data[index]);
  const text = head.map((byte) => byte.toString(16).padStart(2, "0")).join(" ");
  for (const [pattern, read] of MESSAGES) {
    const match = pattern.exec(text);
    if (match) return read(...match.slice(1).map((digits) => Number.parseInt(digits, 16)));
  }
  return undefined;
}
