// What the studio's views make of a gesture: a few replacements in the text.
import type { Span } from "../../asm/diagnostics.ts";

export interface TextChange {
  readonly from: number;
  readonly to: number;
  readonly insert: string;
}

export function endOfSpan({ offset, length }: Span): number {
  return offset + length;
}

export function replacing(span: Span, insert: string): TextChange {
  return { from: span.offset, to: endOfSpan(span), insert };
}

export function inserting(position: number, insert: string): TextChange {
  return { from: position, to: position, insert };
}

/** Replaces `old`, which starts at `from`, but leaves alone the start and the end that `text` has too. */
export function smallestChange(old: string, text: string, from = 0): TextChange {
  const shorter = Math.min(old.length, text.length);
  let [start, end] = [0, 0];
  while (start < shorter && old[start] === text[start]) start++;
  while (end < shorter - start && old.at(-1 - end) === text.at(-1 - end)) end++;
  return { from: from + start, to: from + old.length - end, insert: text.slice(start, text.length - end) };
}
