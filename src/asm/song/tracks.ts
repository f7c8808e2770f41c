// Reads `.track` lines, and shares out the instruments' voices among them.
import { plural } from "../../vm/errors.ts";
import { LIMITS } from "../../vm/program/limits.ts";
import { firstVoices } from "../../vm/program/program.ts";
import { findNamed, numbersByName, readDirective } from "../build/directives.ts";
import type { DraftInstrument } from "../build/targets.ts";
import { Mistake, type Origin, type Report, textOf } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import { isBarLine, type Operation, soleWord } from "../syntax/tree.ts";
import type { Assembling } from "../values/stored-values.ts";
import type { Clip } from "./arrangement.ts";
import { type PatternTable, PLAIN_CELLS } from "./patterns.ts";
import type { SequenceReader } from "./sequences.ts";

export interface TrackHeading {
  readonly origin: Origin;
  readonly instrument: number;
  readonly first?: number;
  readonly voices?: number;
}

export interface TrackLine extends TrackHeading {
  readonly clips: readonly Clip[];
}

export function rowsOfClips(clips: readonly Clip[]): number {
  return clips.reduce((sum, { rows }) => sum + rows, 0);
}

export class TrackReader {
  private readonly instrumentNumbers: ReadonlyMap<string, number>;

  constructor(
    private readonly instruments: readonly DraftInstrument[],
    private readonly patterns: PatternTable,
    private readonly sequences: SequenceReader,
    private readonly context: Assembling,
  ) {
    this.instrumentNumbers = numbersByName(instruments);
  }

  read(line: ScopedDirective, rowsPerBar: number): TrackLine {
    const { directive, scope } = line;
    const { calculator } = this.context;
    const { subject, options } = readDirective(line, "INSTRUMENT PATTERNS", ["voices", "first"]);
    const instrument = findNamed("instrument", this.instrumentNumbers, subject, scope, calculator);
    const option = (key: string, max: number): number | undefined => {
      const expression = options.get(key);
      return expression && calculator.number(calculator.evaluate(expression, scope), `\`${key}\``, { min: 1, max });
    };
    const clips = this.sequences.read<Clip>(directive.items, {
      scope,
      rowsPerBar,
      read: (word, item) => {
        if (isBarLine(item)) return [];
        const content =
          PLAIN_CELLS.get(word.text) ?? this.patterns.find(this.sequences.nameOf(word, scope), scope.at(word.span));
        return [
          { rows: typeof content === "number" ? 1 : content.steps.length, content, transpose: 0, span: item.span },
        ];
      },
      modifier: (operation, origin) => this.transposer(operation, scope, origin),
      rowsOf: ({ rows }) => rows,
    });
    const [first, voices] = [option("first", this.instruments[instrument].voices), option("voices", LIMITS.voices.max)];
    return { origin: scope.at(subject.span), instrument, first, voices, clips: joinRests(clips) };
  }

  private transposer(operation: Operation, scope: Scope, origin: Origin): (clip: Clip) => Clip {
    const name = soleWord(operation.operand)?.text;
    if (operation.operator === "-" && name && !scope.lookUp(name)) {
      const message = `\`-\` before \`${textOf(operation.operand.span)}\` would transpose by it`;
      throw new Mistake(origin, message, "a rest here needs its length: `-*1`, `-*16` or `-*2bars`");
    }
    const interval = this.sequences.interval(operation, scope, origin);
    return (clip) => {
      if (typeof clip.content === "number") return clip;
      const { min, max } = clip.content.range;
      const transpose = clip.transpose + interval;
      if (transpose >= min && transpose <= max) return { ...clip, transpose };
      const hint = `it can move from ${min} to +${max} semitones`;
      throw new Mistake(origin, "this takes the pattern's notes out of range", hint);
    };
  }
}

/** Makes one clip of the rows that a repeated `-` or `.` fills. */
function joinRests(clips: readonly Clip[]): Clip[] {
  const joined: Clip[] = [];
  for (let start = 0, end = 1; start < clips.length; start = end++) {
    const clip = clips[start];
    while (typeof clip.content === "number" && clips[end] === clip) end++;
    joined.push(end - start > 1 ? { ...clip, rows: end - start } : clip);
  }
  return joined;
}

/**
 * Tracks take their instrument's voices in order. Those that give no count share what the others leave, by the notes
 * in their largest chords. The result has no voices for a track that is reported.
 */
export function shareVoices(
  tracks: readonly (TrackHeading & { readonly width: number })[],
  instruments: readonly DraftInstrument[],
  report: Report,
): { firstVoice: number; voices: number }[] {
  const starts = firstVoices(instruments);
  const taken = new Set<number>();
  return tracks.map(({ origin, instrument, first, voices, width }, index) => {
    const end = starts[instrument + 1];
    let firstVoice = starts[instrument] + (first ?? 1) - 1;
    while (first === undefined && taken.has(firstVoice)) firstVoice++;
    const remaining = tracks.slice(index).filter((track) => track.instrument === instrument);
    const reserved = remaining.reduce((sum, track) => sum + (track.voices ?? 0), 0);
    const shares = remaining.reduce((sum, track) => sum + (track.voices ? 0 : track.width), 0);
    const count = voices ?? Math.ceil(((end - firstVoice - reserved) * width) / shares);
    const wanted = Array.from({ length: Math.max(count, 0) }, (_, voice) => firstVoice + voice);
    const isUnavailable = (voice: number): boolean => taken.has(voice) || voice >= starts[starts.length - 1];
    if (firstVoice < end && count >= width && !wanted.some(isUnavailable)) {
      for (const voice of wanted) taken.add(voice);
      return { firstVoice, voices: count };
    }
    const { name, voices: has } = instruments[instrument];
    const need = width > 1 ? `a chord here needs ${width} for this track alone` : "each track needs its own";
    const hint =
      voices && voices < width
        ? `a chord here needs ${width}: raise \`voices\` on this line`
        : `it has ${plural(has, "voice")}, and ${need}: raise \`voices\` on its \`.instrument\` line`;
    report.error(origin, `\`${name}\` has too few voices for this track`, hint);
    return { firstVoice, voices: 0 };
  });
}
