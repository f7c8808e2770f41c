// A text as numbered lines.
import { lastAtOrBefore } from "../asm/song/meters.ts";

export interface NumberedLine {
  /** From 1. */
  readonly number: number;
  readonly from: number;
  readonly to: number;
  readonly text: string;
}

/** CodeMirror's document is one of these, so the studio can ask about a line without copying the text. */
export interface NumberedText {
  /** How many there are. */
  readonly lines: number;
  line(number: number): NumberedLine;
  lineAt(position: number): NumberedLine;
  sliceString(from: number, to: number): string;
}

export function numberLines(text: string): NumberedText {
  const all: NumberedLine[] = [];
  for (const { 0: line, index: from } of text.matchAll(/(?<=^|\n|\r(?!\n))[^\r\n]*/g)) {
    all.push({ number: all.length + 1, from, to: from + line.length, text: line });
  }
  const starts = all.map(({ from }) => from);
  return {
    lines: all.length,
    line: (number) => all[number - 1],
    lineAt: (position) => all[lastAtOrBefore(starts, position)],
    sliceString: (from, to) => text.slice(from, to),
  };
}
