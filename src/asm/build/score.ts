// From `.pattern` and `.track` to the score.

import { FULL } from "../../units/kit/routines.ts";
import { plural } from "../../vm/errors.ts";
import { LIMITS, pastLimit } from "../../vm/program/limits.ts";
import { noteName, parseNote } from "../../vm/program/names.ts";
import {
  firstVoices,
  HIGHEST_NOTE,
  HOLD,
  LOWEST_NOTE,
  type Pattern,
  type PatternUse,
  RELEASE,
  type Track,
} from "../../vm/program/program.ts";
import { transposeRange } from "../../vm/program/verify.ts";
import { suggest } from "../../vm/suggest.ts";
import { Mistake, type Origin } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import { type Expression, type Operation, pathOf, type Word } from "../syntax/tree.ts";
import { VELOCITY } from "../values/domains.ts";
import { SequenceReader } from "../values/sequences.ts";
import { type Assembling, toStored } from "../values/stored-values.ts";
import { declareName, findNamed, numbersByName, readDirective } from "./directives.ts";
import type { DraftInstrument } from "./targets.ts";

interface DraftTrack {
  readonly origin: Origin;
  readonly instrument: number;
  readonly first?: number;
  readonly voices?: number;
  readonly order: readonly PatternUse[];
}

function expressionOf(word: Word): Expression {
  return /^[\d.]/.test(word.text) ? { kind: "numeral", ...word } : pathOf(word);
}

export class ScoreBuilder {
  readonly patterns: Pattern[] = [];
  readonly patternNumbers = new Map<string, number>();
  private readonly ranges: { min: number; max: number }[] = [];
  private readonly drafts: DraftTrack[] = [];
  private readonly sequences: SequenceReader;

  constructor(
    private readonly instruments: readonly DraftInstrument[],
    private readonly context: Assembling,
  ) {
    this.sequences = new SequenceReader(context);
  }

  addPattern(line: ScopedDirective): void {
    const { directive, scope } = line;
    const { subject } = readDirective(line, "NAME CELLS");
    const { calculator } = this.context;
    const name = declareName("pattern", this.patternNumbers, subject, scope, calculator);
    const notes = this.sequences.read(directive.items, scope, {
      read: (word) => ({ cell: this.cell(word, scope), velocity: FULL }),
      modifier: ({ operator, operand }, origin) => {
        if (operator !== "@") throw new Mistake(origin, `\`${operator}\` has no meaning in a pattern`);
        const velocity = toStored(calculator.evaluate(operand, scope), "a velocity", VELOCITY, this.context);
        return (note) => (note.cell > HOLD ? { cell: note.cell, velocity } : note);
      },
    });
    const cells = notes.map(({ cell }) => cell);
    const isEven = notes.every(({ velocity }) => velocity === FULL);
    this.patterns.push(isEven ? { cells } : { cells, velocities: notes.map(({ velocity }) => velocity) });
    this.ranges.push(transposeRange({ cells }));
    if (!directive.items.length) {
      const hint = "a cell is a note such as C4, `.` to hold or `-` to release";
      throw new Mistake(scope.at(subject.span), `\`${name}\` has no cells`, hint);
    }
  }

  addTrack(line: ScopedDirective): void {
    const { directive, scope } = line;
    const { calculator } = this.context;
    const { subject, options } = readDirective(line, "INSTRUMENT PATTERNS", ["voices", "first"]);
    const origin = scope.at(subject.span);
    // Each track needs a voice of its own.
    const excess = pastLimit("voices", this.drafts.length + 1);
    if (excess) throw new Mistake(origin, `the tracks need ${excess}`);
    const instrument = findNamed("instrument", numbersByName(this.instruments), subject, scope, calculator);
    const option = (key: string, max: number): number | undefined => {
      const expression = options.get(key);
      return expression && calculator.number(calculator.evaluate(expression, scope), `\`${key}\``, { min: 1, max });
    };
    const order = this.sequences.read(directive.items, scope, {
      read: (word) => ({ pattern: this.patternNumber(word, scope), transpose: 0 }),
      modifier: (operation, at) => this.transposer(operation, scope, at),
    });
    const [first, voices] = [option("first", this.instruments[instrument].voices), option("voices", LIMITS.voices.max)];
    this.drafts.push({ origin, instrument, first, voices, order });
  }

  /** Tracks take their instrument's voices in order. Those that give no count share what the others leave. */
  tracks(): Track[] {
    const starts = firstVoices(this.instruments);
    const taken = new Set<number>();
    return this.drafts.flatMap(({ origin, instrument, first, voices, order }, index) => {
      const end = starts[instrument + 1];
      let firstVoice = starts[instrument] + (first ?? 1) - 1;
      while (first === undefined && taken.has(firstVoice)) firstVoice++;
      const remaining = this.drafts.slice(index).filter((draft) => draft.instrument === instrument);
      const reserved = remaining.reduce((sum, draft) => sum + (draft.voices ?? 0), 0);
      const sharers = remaining.filter((draft) => draft.voices === undefined).length;
      const count = voices ?? Math.ceil((end - firstVoice - reserved) / sharers);
      const wanted = Array.from({ length: Math.max(count, 0) }, (_, voice) => firstVoice + voice);
      const isUnavailable = (voice: number): boolean => taken.has(voice) || voice >= starts[starts.length - 1];
      if (firstVoice >= end || !wanted.length || wanted.some(isUnavailable)) {
        const { name, voices: has } = this.instruments[instrument];
        const hint = `it has ${plural(has, "voice")}, and each track needs its own: raise \`voices\` on its \`.instrument\` line`;
        this.context.report.error(origin, `\`${name}\` has too few voices for this track`, hint);
        return [];
      }
      for (const voice of wanted) taken.add(voice);
      return [{ firstVoice, voices: count, order }];
    });
  }

  private cell(word: Word, scope: Scope): number {
    if (word.text === ".") return HOLD;
    if (word.text === "-") return RELEASE;
    const { calculator } = this.context;
    const origin = scope.at(word.span);
    const value = calculator.evaluate(expressionOf(word), scope);
    if (value.kind === "path" && parseNote(value.path.words[0].text) === undefined) {
      const hint = "write a letter, # or b if need be, and an octave: C4, F#2, Eb5";
      throw new Mistake(origin, `\`${word.text}\` is not a note`, hint);
    }
    const { amount, measure } = calculator.quantity(value);
    const isNoteNumber = (measure === "note" || measure === "number") && Number.isInteger(amount);
    if (isNoteNumber && amount >= LOWEST_NOTE && amount <= HIGHEST_NOTE) return amount;
    const hint = `notes run from ${LOWEST_NOTE} to ${HIGHEST_NOTE} (${noteName(HIGHEST_NOTE)}); \`.\` holds and \`-\` releases`;
    throw new Mistake(origin, `\`${word.text}\` is out of range for a note`, hint);
  }

  private patternNumber(word: Word, scope: Scope): number {
    const name = /^[\d.-]/.test(word.text) ? word.text : this.context.calculator.name(expressionOf(word), scope);
    const pattern = this.patternNumbers.get(name);
    if (pattern !== undefined) return pattern;
    const hint =
      suggest(name, this.patternNumbers.keys(), "there are") ?? "a track lists patterns, and notes go in a `.pattern`";
    throw new Mistake(scope.at(word.span), `there is no pattern called \`${name}\``, hint);
  }

  private transposer({ operator, operand }: Operation, scope: Scope, origin: Origin): (use: PatternUse) => PatternUse {
    const { calculator } = this.context;
    const { amount, measure } = calculator.quantity(calculator.evaluate(operand, scope));
    if (operator === "@" || !Number.isInteger(amount) || (measure !== "number" && measure !== "semitones")) {
      throw new Mistake(origin, "a pattern is transposed by whole semitones", "write it like `rise+5` or `rise-1oct`");
    }
    return ({ pattern, transpose }) => {
      const total = transpose + (operator === "+" ? amount : -amount);
      const { min, max } = this.ranges[pattern];
      if (total >= min && total <= max) return { pattern, transpose: total };
      const hint = `it can move from ${min} to +${max} semitones`;
      throw new Mistake(origin, "this takes the pattern's notes out of range", hint);
    };
  }
}
