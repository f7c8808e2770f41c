// Writes a song's swing, meters and sections as text.
import { DEFAULT_BEATS_PER_BAR, type Program } from "../../vm/program/program.ts";
import { BarMap } from "../song/meters.ts";
import { exactText } from "../values/quantities.ts";
import { wrapWords } from "./columns.ts";

export function barMapOf({ meters, rowsPerBeat }: Program): BarMap {
  return new BarMap(meters ?? [{ row: 0, rowsPerBar: DEFAULT_BEATS_PER_BAR * rowsPerBeat }]);
}

export function timingLines({ swing, meters = [], rowsPerBeat }: Program): string[] {
  const bars = new BarMap([]);
  const changes = meters.map(({ row, rowsPerBar }) => {
    const beats = rowsPerBar / rowsPerBeat;
    const meter = Number.isInteger(4 * beats) ? beats : `${rowsPerBar}rows`;
    const place = row ? `${bars.placeText(row)}:` : "";
    bars.add({ row, rowsPerBar });
    return place + meter;
  });
  const percent = Math.round(100 * (swing ?? 0));
  return [
    ...(meters.length ? wrapWords(".meter ", changes) : []),
    ...(swing ? [`.swing ${percent * 0.01 === swing ? `${percent}%` : exactText(swing)}`] : []),
  ];
}

/** Joins the words that repeat, as in `verse*2`. */
export function withRepeats(words: readonly string[]): string[] {
  const runs: { word: string; count: number }[] = [];
  for (const word of words) {
    if (runs.at(-1)?.word === word) runs[runs.length - 1].count++;
    else runs.push({ word, count: 1 });
  }
  return runs.map(({ word, count }) => (count > 1 ? `${word}*${count}` : word));
}

/** Bytecode keeps only where sections start, so they are written empty, and the tracks run through them all. */
export function sectionLines(program: Program): string[] {
  const { sections = [], score } = program;
  const { rowsPerBar } = barMapOf(program).meters[0];
  const lengthText = (rows: number): string =>
    rows % rowsPerBar ? `${rows}rows` : `${rows / rowsPerBar}bar${rows === rowsPerBar ? "" : "s"}`;
  const lengths = new Map<string, number>();
  const words = sections.map(({ name, row }, index) => {
    const rows = (sections[index + 1]?.row ?? score.rows) - row;
    if (!lengths.has(name)) lengths.set(name, rows);
    return lengths.get(name) === rows ? name : `${name}@${lengthText(rows)}`;
  });
  const blocks = [...lengths].flatMap(([name, rows]) => [`.section ${name} length=${lengthText(rows)}`, ".end"]);
  return words.length ? [...blocks, ...wrapWords(".song ", withRepeats(words))] : [];
}

/** How a cue names a section: `verse`, or `verse[2]` for the second time that it is played. */
export function sectionText({ sections = [] }: Program, index: number): string {
  const { name } = sections[index];
  const time = sections.filter((section, at) => at <= index && section.name === name).length;
  return time > 1 ? `${name}[${time}]` : name;
}
