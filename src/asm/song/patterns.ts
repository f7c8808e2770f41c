// Reads `.pattern` lines: notes, chords, and patterns within patterns.
import { C4_NOTE } from "../../units/kit/machine.ts";
import { FULL } from "../../units/kit/routines.ts";
import { noteName, parseNote } from "../../vm/program/names.ts";
import { HIGHEST_NOTE, HOLD, LOWEST_NOTE, RELEASE } from "../../vm/program/program.ts";
import { transposeRange } from "../../vm/program/verify.ts";
import { suggest } from "../../vm/suggest.ts";
import { declareName, readDirective } from "../build/directives.ts";
import { checkLimit, joinSpans, Mistake, type Origin, type Span, textOf } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import { type Item, isBarLine, type Operation, type Word } from "../syntax/tree.ts";
import { VELOCITY } from "../values/domains.ts";
import { type Assembling, toStored } from "../values/stored-values.ts";
import type { Step, WrittenNote, WrittenPattern } from "./arrangement.ts";
import { expressionOf, type ItemReader, type SequenceReader } from "./sequences.ts";

/** The rows on one side of a `|`. */
export interface WrittenBar {
  readonly rows: number;
  readonly line: Origin;
  readonly side: "before" | "after";
}

/** The cells that are not notes. */
export const PLAIN_CELLS: ReadonlyMap<string, number> = new Map([
  [".", HOLD],
  ["-", RELEASE],
]);

/** A drum's stroke, whose pitch does not matter. */
const HIT = "x";
/** A copy of a step takes at least the memory of so many plain cells. */
const CELLS_PER_COPY = 6;
const NOT_NESTED: readonly Span[] = [];

export class PatternTable {
  /** Of the patterns that have a `|` and no mistake. */
  readonly bars = new Map<WrittenPattern, WrittenBar[]>();
  private readonly lines = new Map<string, ScopedDirective>();
  private readonly patterns = new Map<string, WrittenPattern>();
  private readonly open = new Set<string>();
  private copiedCells = 0;

  constructor(
    lines: readonly ScopedDirective[],
    private readonly sequences: SequenceReader,
    private readonly context: Assembling,
  ) {
    const numbers = new Map<string, number>();
    for (const line of lines) {
      context.report.attempt(() => {
        const { subject } = readDirective(line, "NAME CELLS");
        this.lines.set(declareName("pattern", numbers, subject, line.scope, context.calculator), line);
      });
    }
  }

  /** In the order of the source. */
  all(): WrittenPattern[] {
    return [...this.lines.keys()].map((name) => this.named(name));
  }

  find(name: string, origin: Origin): WrittenPattern {
    if (!this.lines.has(name)) {
      const hint =
        suggest(name, this.lines.keys(), "there are") ?? "a track lists patterns, and notes go in a `.pattern`";
      throw new Mistake(origin, `there is no pattern called \`${name}\``, hint);
    }
    if (this.open.has(name)) throw new Mistake(origin, `\`${name}\` would hold itself`);
    checkLimit("nesting", this.open.size, origin);
    return this.named(name);
  }

  private named(name: string): WrittenPattern {
    const pattern = this.patterns.get(name) ?? this.readPattern(name);
    this.patterns.set(name, pattern);
    return pattern;
  }

  private readPattern(name: string): WrittenPattern {
    const { directive, scope } = this.lines.get(name) as ScopedDirective;
    const { report } = this.context;
    const origin = scope.at(directive.arguments[0].value.span);
    if (directive.items.every(isBarLine)) {
      report.error(origin, `\`${name}\` has no cells`, "a cell is a note such as C4, `.` to hold or `-` to release");
    }
    const errorsBefore = report.errorCount;
    this.open.add(name);
    const written = this.sequences.read(directive.items, this.readerIn(scope));
    this.open.delete(name);

    const steps = written.filter(({ notes }) => notes.length);
    const cells = new Set<number>();
    let width = 1;
    for (const { notes } of new Set(steps)) {
      for (const { cell } of notes) cells.add(cell);
      width = Math.max(width, notes.length);
    }
    const pattern = { name, origin, steps, width, range: transposeRange({ cells: [...cells] }) };
    const isWhole = report.errorCount === errorsBefore;
    if (isWhole && steps.length < written.length) this.bars.set(pattern, barsOf(written, scope));
    return pattern;
  }

  /** Until a pattern is whole, a bar line is a step with no notes. */
  private readerIn(scope: Scope): ItemReader<Step> {
    return {
      scope,
      rowsPerBar: this.context.calculator.grid.rowsPerBar,
      read: (word, item) => {
        if (isBarLine(item)) return [{ notes: [], span: item.span, through: NOT_NESTED }];
        const inner = this.patternNamedBy(word, scope);
        if (inner === undefined) return [{ notes: [this.note(word, scope)], span: item.span, through: NOT_NESTED }];
        const { steps } = this.find(inner, scope.at(word.span));
        return steps.map(
          this.onceEach(scope.at(item.span), (step) => ({ ...step, through: [...step.through, item.span] })),
        );
      },
      readChord: (item) => this.chord(item, scope),
      regroup: (items) => this.joinTranspositions(items, scope),
      modifier: (operation, origin) => {
        const change = this.noteChange(operation, scope, origin);
        return this.onceEach(origin, (step) => ({ ...step, notes: step.notes.map(change) }));
      },
      rowsOf: ({ notes }) => Math.min(notes.length, 1),
    };
  }

  /** Keeps the rows of a repeat as one object, so that a long one costs little. The copies count toward the limit. */
  private onceEach(origin: Origin, change: (step: Step) => Step): (step: Step) => Step {
    const changed = new Map<Step, Step>();
    return (step) => {
      if (!changed.has(step)) {
        this.copiedCells += CELLS_PER_COPY + step.notes.length + step.through.length;
        checkLimit("cells", this.copiedCells, origin);
        changed.set(step, change(step));
      }
      return changed.get(step) as Step;
    };
  }

  private chord({ content, span }: Item, scope: Scope): Step {
    const items = content as readonly Item[];
    checkLimit("voices", items.length, scope.at(span));
    const notes = items.map((item) => {
      const origin = scope.at(item.span);
      const isRepeated = item.modifiers.some(({ operator }) => operator === "*");
      if (!("text" in item.content) || isBarLine(item) || isRepeated || this.patternNamedBy(item.content, scope)) {
        throw new Mistake(origin, "a chord holds only notes, `.` and `-`");
      }
      const note = this.note(item.content, scope);
      return item.modifiers.reduce((changed, modifier) => this.noteChange(modifier, scope, origin)(changed), note);
    });
    return { notes, span, through: NOT_NESTED };
  }

  private noteChange(operation: Operation, scope: Scope, origin: Origin): (note: WrittenNote) => WrittenNote {
    const { context } = this;
    if (operation.operator === "@") {
      const velocity = toStored(context.calculator.evaluate(operation.operand, scope), "a velocity", VELOCITY, context);
      return (note) => (note.cell > HOLD ? { ...note, velocity } : note);
    }
    const interval = this.sequences.interval(operation, scope, origin);
    return (note) => {
      if (note.cell <= HOLD) return note;
      const cell = note.cell + interval;
      if (cell < LOWEST_NOTE || cell > HIGHEST_NOTE) throw new Mistake(origin, "this takes a note out of range");
      return { ...note, cell };
    };
  }

  /** The parser reads `riff-5` as three cells, like `C4-60`. After a pattern or a chord, it is a transposition. */
  private joinTranspositions(items: readonly Item[], scope: Scope): Item[] {
    const touches = (left: Item, right?: Item): right is Item =>
      left.span.offset + left.span.length === right?.span.offset;
    const takesInterval = ({ content, isChord }: Item): boolean =>
      "text" in content ? this.patternNamedBy(content, scope) !== undefined : isChord || content.some(takesInterval);
    const joined: Item[] = [];
    for (let index = 0; index < items.length; index++) {
      const [last, sign, amount] = [joined.at(-1), items[index], items[index + 1]];
      const isMinus = "text" in sign.content && sign.content.text === "-" && !sign.modifiers.length;
      const isTight = last && isMinus && touches(last, sign) && touches(sign, amount);
      if (isTight && "text" in amount.content && /^[^.|-]/.test(amount.content.text) && takesInterval(last)) {
        const down: Operation = { operator: "-", operand: expressionOf(amount.content) };
        const modifiers = [...last.modifiers, down, ...amount.modifiers];
        joined[joined.length - 1] = { ...last, span: joinSpans(last.span, amount.span), modifiers };
        index++;
      } else joined.push(sign);
    }
    return joined;
  }

  /** Constants, notes and `x` come before a pattern of the same name. */
  private patternNamedBy(word: Word, scope: Scope): string | undefined {
    if (/^[\d.|-]/.test(word.text)) return undefined;
    const value = this.context.report.attempt(() => this.context.calculator.evaluate(expressionOf(word), scope));
    const name = value?.kind === "path" ? textOf(value.path.span) : HIT;
    return name !== HIT && parseNote(name) === undefined && this.lines.has(name) ? name : undefined;
  }

  private note(word: Word, scope: Scope): WrittenNote {
    return { cell: PLAIN_CELLS.get(word.text) ?? this.pitch(word, scope), velocity: FULL, span: word.span };
  }

  private pitch(word: Word, scope: Scope): number {
    const { calculator } = this.context;
    const origin = scope.at(word.span);
    const value = calculator.evaluate(expressionOf(word), scope);
    if (value.kind === "path" && textOf(value.path.span) === HIT) return C4_NOTE;
    if (value.kind === "path" && parseNote(value.path.words[0].text) === undefined) {
      const hint =
        (word.text.length > 2 && suggest(word.text, this.lines.keys())) ||
        "write a letter, # or b if need be, and an octave: C4, F#2, Eb5";
      throw new Mistake(origin, `\`${word.text}\` is not a note or a pattern`, hint);
    }
    const { amount, measure } = calculator.quantity(value);
    const isNoteNumber = (measure === "note" || measure === "number") && Number.isInteger(amount);
    if (isNoteNumber && amount >= LOWEST_NOTE && amount <= HIGHEST_NOTE) return amount;
    const hint = `notes run from ${LOWEST_NOTE} to ${HIGHEST_NOTE} (${noteName(HIGHEST_NOTE)}); \`.\` holds and \`-\` releases`;
    throw new Mistake(origin, `\`${word.text}\` is out of range for a note`, hint);
  }
}

function barsOf(written: readonly Step[], scope: Scope): WrittenBar[] {
  const bars: WrittenBar[] = [];
  let [rows, line] = [0, scope.at(written[0].span)];
  for (const { notes, span } of written) {
    if (notes.length) rows++;
    else {
      line = scope.at(span);
      if (rows) bars.push({ rows, line, side: "before" });
      rows = 0;
    }
  }
  return rows ? [...bars, { rows, line, side: "after" }] : bars;
}
