// Reads `.section` and `.song`, and lays the sections' tracks end to end.
import { HOLD, type MeterChange, RELEASE } from "../../vm/program/program.ts";
import { suggest } from "../../vm/suggest.ts";
import { declareName, readDirective } from "../build/directives.ts";
import { checkLimit, Mistake, type Origin, placeText, type Span } from "../diagnostics.ts";
import type { ScopedDirective, SectionLines } from "../expand/scope.ts";
import { isBarLine } from "../syntax/tree.ts";
import type { Assembling } from "../values/stored-values.ts";
import type { PlacedClip, PlacedSection } from "./arrangement.ts";
import { readMeters, rowsIn } from "./meters.ts";
import type { SequenceReader } from "./sequences.ts";
import { rowsOfClips, type TrackHeading, type TrackLine, type TrackReader } from "./tracks.ts";

interface Section {
  readonly name: string;
  readonly origin: Origin;
  readonly rows: number;
  /** If it has a `.meter` of its own. */
  readonly rowsPerBar?: number;
  /** By a key that is the same in every section for an instrument's first track, its second, and so on. */
  readonly tracks: ReadonlyMap<string, TrackLine>;
}

/** One playing of a section. */
export interface Playing extends Section, PlacedSection {}

export interface PlacedTrack extends TrackHeading {
  readonly isInSections: boolean;
  readonly clips: readonly PlacedClip[];
}

export function readSections(blocks: readonly SectionLines[], reader: TrackReader, context: Assembling): Section[] {
  const { calculator, report } = context;
  const names = new Map<string, number>();

  function readOwnMeter([line, second]: readonly ScopedDirective[]): number | undefined {
    if (second) throw new Mistake(second.scope.at(second.directive.name.span), "this section already has a `.meter`");
    const meters = line ? readMeters(line, calculator) : [];
    if (meters.length > 1) throw new Mistake(line.scope.at(line.directive.name.span), "a section has only one meter");
    return meters[0]?.rowsPerBar;
  }

  function readSection(block: SectionLines): Section {
    const { scope } = block;
    const { subject, options } = readDirective(block, "NAME", ["length"]);
    const name = declareName("section", names, subject, scope, calculator);
    const origin = scope.at(subject.span);
    const errorsBefore = report.errorCount;
    const rowsPerBar = report.attempt(() => readOwnMeter(block.meters));
    const bar = rowsPerBar ?? calculator.grid.rowsPerBar;
    const counts: number[] = [];
    const tracks = new Map<string, TrackLine>();
    for (const track of block.tracks.flatMap((line) => report.attempt(() => reader.read(line, bar)) ?? [])) {
      counts[track.instrument] = (counts[track.instrument] ?? 0) + 1;
      tracks.set(`${track.instrument} ${counts[track.instrument]}`, track);
    }
    const length = options.get("length");
    const rows = length
      ? (report.attempt(() => rowsIn(calculator.evaluate(length, scope), bar, calculator)) ?? 0)
      : [...tracks.values()].reduce((longest, { clips }) => Math.max(longest, rowsOfClips(clips)), 0);
    if (!rows && !errorsBefore && !report.hasErrors) {
      report.error(origin, `\`${name}\` has no length`, "give it a `.track`, or `length=4bars`");
    }
    return { name, origin, rows, rowsPerBar, tracks };
  }

  return blocks.flatMap((block) => report.attempt(() => readSection(block)) ?? []);
}

/** Without a `.song`, the sections are played once each as they are written. */
export function readSong(
  [line, second]: readonly ScopedDirective[],
  sections: readonly Section[],
  sequences: SequenceReader,
  { calculator }: Assembling,
): Playing[] {
  function readOrder({ directive, scope }: ScopedDirective): readonly (Section & { span?: Span })[] {
    const byName = new Map(sections.map((section) => [section.name, section]));
    if (directive.items.every(isBarLine)) {
      throw new Mistake(scope.at(directive.name.span), "`.song` lists no sections", "write `.song verse*2 chorus`");
    }
    return sequences.read<Section & { span: Span }>(directive.items, {
      scope,
      rowsPerBar: calculator.grid.rowsPerBar,
      read(word, item) {
        if (isBarLine(item)) return [];
        const name = sequences.nameOf(word, scope);
        const section = byName.get(name);
        if (section) return [{ ...section, span: item.span }];
        const hint = suggest(name, byName.keys(), "there are") ?? `declare it with \`.section ${name}\``;
        throw new Mistake(scope.at(word.span), `there is no section called \`${name}\``, hint);
      },
      modifier({ operator, operand }, origin) {
        if (operator !== "@") throw new Mistake(origin, "a section cannot be transposed", "transpose its patterns");
        const length = calculator.evaluate(operand, scope);
        return (section) => ({
          ...section,
          rows: rowsIn(length, section.rowsPerBar ?? calculator.grid.rowsPerBar, calculator),
        });
      },
      rowsOf: ({ rows }) => rows,
    });
  }

  if (second) {
    const message = `\`.song\` is already given, at ${placeText(line.directive.name.span)}`;
    throw new Mistake(second.scope.at(second.directive.name.span), message);
  }
  let end = 0;
  return (line ? readOrder(line) : sections).map((section, index) => {
    const origin = line ? line.scope.at(line.directive.name.span) : section.origin;
    end += section.rows;
    checkLimit("songMarks", index + 1, origin);
    checkLimit("rows", end, origin);
    return { ...section, row: end - section.rows };
  });
}

/** The clips of a line from `start` on, cut off at `end`. */
export function placeClips({ clips, origin }: TrackLine, start: number, end: number): PlacedClip[] {
  const placed: PlacedClip[] = [];
  for (let [index, row] = [0, start]; index < clips.length && row < end; row += clips[index++].rows) {
    const { rows, content, transpose, span } = clips[index];
    placed.push({ row, rows: Math.min(rows, end - row), content, transpose, span, line: origin });
  }
  return placed;
}

/** A track that ends before its section holds, and one that a section lacks rests. */
export function joinSections(song: readonly Playing[]): PlacedTrack[] {
  const headings = new Map<string, TrackHeading>();
  for (const tracks of new Set(song.map((playing) => playing.tracks))) {
    for (const [key, line] of tracks) {
      headings.set(key, mergeHeadings(headings.get(key) ?? line, line));
      checkLimit("voices", headings.size, line.origin);
    }
  }
  let count = 0;
  return [...headings].map(([key, heading]) => {
    const clips: PlacedClip[] = [];
    for (const { row, rows, tracks } of song) {
      const line = tracks.get(key);
      const own = line ? placeClips(line, row, row + rows) : [];
      const filled = rowsOfClips(own);
      const content = own.length ? HOLD : RELEASE;
      if (filled < rows) own.push({ row: row + filled, rows: rows - filled, content, transpose: 0 });
      count += own.length;
      checkLimit("cells", count, heading.origin);
      for (const clip of own) clips.push(clip);
    }
    return { ...heading, isInSections: true, clips };
  });
}

function mergeHeadings(earlier: TrackHeading, line: TrackHeading): TrackHeading {
  const [first, voices] = (["first", "voices"] as const).map((option) => {
    if (earlier[option] && line[option] && earlier[option] !== line[option]) {
      const message = `\`${option}\` is ${earlier[option]} for this track in another section`;
      throw new Mistake(line.origin, message, "a track keeps its voices through the song, so give it once");
    }
    return earlier[option] ?? line[option];
  });
  return { origin: earlier.origin, instrument: earlier.instrument, first, voices };
}

/** The song's meters, if a section has its own. The others are in `usual`. */
export function metersOfSections(song: readonly Playing[], usual: number): MeterChange[] | undefined {
  if (!song.some(({ rowsPerBar }) => rowsPerBar)) return undefined;
  const meters: MeterChange[] = [];
  for (const { row, rowsPerBar = usual } of song) {
    const last = meters.at(-1);
    if (last?.rowsPerBar !== rowsPerBar || (row - last.row) % rowsPerBar) meters.push({ row, rowsPerBar });
  }
  return meters;
}
