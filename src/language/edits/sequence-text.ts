// Rewrites the items of a `.pattern` or a `.track`, and keeps the groups, repeats and spacing that still hold.
//
//   written:  (C4 . . .)*4 | G4 .*15      with row 8 changed to D4
//   becomes:  (C4 . . .)*2 D4 . . . (C4 . . .) | G4 .*15
import { type Span, textOf } from "../../asm/diagnostics.ts";
import { type Directive, type Item, isBarLine } from "../../asm/syntax/tree.ts";
import { endOfSpan, inserting, smallestChange, type TextChange } from "./changes.ts";

const LONGEST_PADDING = 120;

/** For each row, the word that starts on it. It is empty on the later rows of a pattern in a track. */
export type RowWords = readonly string[];

export interface WrittenRows {
  readonly words: RowWords;
  /** For each row, a place within the item that fills it. */
  readonly offsets: readonly number[];
}

/** How a word is written that comes `count` times running, when it was not written as a repeat before. */
export type RunSpelling = (word: string, count: number) => string;

/** An item as it is written, or a stretch of one word that takes its place. */
interface Run {
  /** What stands between the item before and this. */
  gap: string;
  readonly word: string;
  count: number;
  /** Absent once it has changed. */
  written?: string;
  /** Whether it is a bar line, a group or the name of a pattern, and not a single cell. */
  readonly isCompound?: boolean;
}

interface Piece {
  readonly span: Span;
  readonly item: Item;
  readonly start: number;
  end: number;
}

/** The items with the rows that they fill. The parser gives `riff-5` as three items, which are one piece here. */
function piecesOf(items: readonly Item[], { offsets }: WrittenRows): Piece[] {
  const pieces: Piece[] = [];
  let row = 0;
  for (const item of items) {
    const start = row;
    while (offsets[row] < endOfSpan(item.span)) row++;
    const last = pieces.at(-1);
    if (last && row === start && !isBarLine(item) && endOfSpan(last.span) === item.span.offset) {
      const span = { ...last.span, length: endOfSpan(item.span) - last.span.offset };
      pieces[pieces.length - 1] = { ...last, span, item: { ...last.item, modifiers: item.modifiers } };
    } else pieces.push({ span: item.span, item, start, end: row });
  }
  return pieces;
}

/** `(a b)*4` is `(a b)`, four times. Any other item is itself, once. */
function repeatOf({ span, item, start, end }: Piece): { once: string; times: number } {
  const last = item.modifiers.at(-1);
  const times = last?.operator === "*" ? Number(textOf(last.operand.span)) : Number.NaN;
  if (!(times > 0) || (end - start) % times) return { once: textOf(span), times: 1 };
  return { once: textOf(span).replace(/\s*\*\s*\w+$/, ""), times };
}

function freshRuns(words: RowWords): Run[] {
  return words.flatMap((word) => (word ? { gap: " ", word, count: 1 } : []));
}

function runsOf(piece: Piece, gap: string, before: RowWords, after: RowWords, isLast: boolean): Run[] {
  const { span, start, end } = piece;
  const { once, times } = repeatOf(piece);
  const rows = (end - start) / times;
  const isCompound = once !== before[start] || rows !== 1;
  const holds = (from: number, to: number): boolean =>
    before.slice(from, to).every((word, at) => word === after[from + at]);
  const fresh = (from: number, to?: number): Run[] => freshRuns(after.slice(from, to));
  const runs: Run[] = [];
  if (holds(start, end)) runs.push({ gap, word: once, count: times, written: textOf(span), isCompound });
  else {
    for (let from = start; from < end; from += rows) {
      if (holds(from, from + rows)) runs.push({ gap: " ", word: once, count: 1, isCompound });
      else for (const run of fresh(from, from + rows)) runs.push(run);
    }
    if (runs.length) runs[0].gap = gap;
  }
  return isLast ? runs.concat(fresh(end)) : runs;
}

/** Joins runs of one word where that disturbs no line break, and no cells that were written one by one. */
function joined(runs: readonly Run[], joinsWritten: (run: Run) => boolean): Run[] {
  const result: Run[] = [];
  for (const run of runs) {
    const last = result.at(-1);
    const joins = (each: Run): boolean => !each.written || joinsWritten(each);
    if (
      last?.word === run.word &&
      !(last.written && run.written) &&
      /^ *$/.test(run.gap) &&
      joins(last) &&
      joins(run)
    ) {
      Object.assign(last, { count: last.count + run.count, written: undefined });
    } else result.push({ ...run });
  }
  return result;
}

export function spellWords(words: RowWords, spellRun: RunSpelling): string {
  return joined(freshRuns(words), () => true)
    .map(({ word, count }) => spellRun(word, count))
    .join(" ");
}

export function rewriteItems(
  directive: Directive,
  before: WrittenRows,
  after: RowWords,
  spellRun: RunSpelling,
): TextChange {
  const pieces = piecesOf(directive.items, before);
  const { text } = directive.name.span.file;
  const lastWord = directive.arguments.at(-1)?.value.span ?? directive.name.span;
  const from = endOfSpan(lastWord);
  let position = from;
  // The line break before an item that is gone moves to the next one, with any comment that it has.
  let keptGap = "";
  const runs = pieces.flatMap((piece, index) => {
    const own = text.slice(position, piece.span.offset);
    const gap = own.includes("\n") ? (keptGap.includes(";") ? keptGap + own.trimStart() : own) : keptGap || own;
    position = endOfSpan(piece.span);
    const made = runsOf(piece, gap, before.words, after, index === pieces.length - 1);
    keptGap = !made.length && (!index || gap.includes("\n")) ? gap : "";
    return made;
  });
  if (!pieces.length) return inserting(from, ` ${spellWords(after, spellRun)}`);

  const isTrack = directive.name.text === "track";
  const spelled = joined(runs, ({ count, word }) => word !== "|" && (isTrack || count > 1)).map((run) => {
    const { gap, word, count, written, isCompound } = run;
    const repeat = count > 1 ? `${word}*${count}` : word;
    return { gap, isNew: !written, text: written ?? (isCompound && !isTrack ? repeat : spellRun(word, count)) };
  });
  // A new word must not run into its neighbour, as a `-` would into a pattern's name.
  const rewritten = spelled.map(
    ({ gap, text, isNew }, at) => (gap || (isNew || spelled[at - 1]?.isNew ? " " : "")) + text,
  );
  const lastComments = keptGap.match(/;.*/g) ?? [];
  const old = text.slice(from, position);
  const items = keepColumns(old, rewritten.join("")) + lastComments.map((comment) => ` ${comment}`).join("");
  // A comment after the items keeps its column while there is room.
  const [padding = ""] = /^ {2,}(?=;)/.exec(text.slice(position, position + LONGEST_PADDING)) ?? [];
  const padded = padding && `${items}  `.padEnd(old.length + padding.length);
  return smallestChange(old + padding, padded || items, from);
}

/** Where cells were padded to stand in columns, the padding after a changed cell takes up its change of width. */
function keepColumns(old: string, text: string): string {
  const [oldWords, words] = [old, text].map((each) => each.split(/(?<= )(?=\S)/));
  if (oldWords.length !== words.length || !/\S {2,}\S/.test(old)) return text;
  return words
    .map((word, at) => {
      const isPadded = word !== oldWords[at] && word.endsWith(" ") && !word.includes("\n");
      return isPadded ? `${word.trimEnd()} `.padEnd(oldWords[at].length) : word;
    })
    .join("");
}
