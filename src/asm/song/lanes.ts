// Lowers the score to the machine's, whose tracks play one note at a time: each note of a chord gets a track, its lane.
import { FULL } from "../../units/kit/routines.ts";
import { UniqueNames } from "../../vm/program/names.ts";
import { HOLD, type Pattern, type PatternUse, RELEASE } from "../../vm/program/program.ts";
import { checkLimit, type Origin } from "../diagnostics.ts";
import type { Clip, Step, WrittenPattern } from "./arrangement.ts";

/** A cell that is not a hold releases the lanes that it does not reach. */
function noteInLane({ notes }: Step, lane: number): { cell: number; velocity: number } {
  if (lane < notes.length) return notes[lane];
  return { cell: notes.length === 1 && notes[0].cell === HOLD ? HOLD : RELEASE, velocity: FULL };
}

/** The machine's patterns. The written ones come first, as their first lanes, and the rest are made when needed. */
export class LanePatterns {
  readonly patterns: Pattern[] = [];
  readonly names: string[] = [];
  private readonly numbers = new Map<Clip["content"], Map<number, number>[]>();
  private readonly unique = new UniqueNames();
  private cellCount = 0;

  constructor(written: readonly WrittenPattern[]) {
    for (const content of written)
      this.numberOf({ content, rows: content.steps.length, transpose: 0 }, 0, content.origin);
  }

  orderOf(clips: readonly Clip[], lane: number, origin: Origin): PatternUse[] {
    this.count(clips.length, origin);
    return clips.map((clip) => ({ pattern: this.numberOf(clip, lane, origin), transpose: clip.transpose }));
  }

  private numberOf({ content, rows }: Clip, wantedLane: number, origin: Origin): number {
    // All the lanes past a pattern's largest chord are alike.
    const lane = typeof content === "number" ? 0 : Math.min(wantedLane, content.width);
    const lanes = this.numbers.get(content) ?? [];
    const known = lanes[lane]?.get(rows);
    if (known !== undefined) return known;
    this.count(rows, origin);
    lanes[lane] = (lanes[lane] ?? new Map()).set(rows, this.patterns.length);
    this.numbers.set(content, lanes);
    if (typeof content === "number") {
      this.names.push(this.unique.take(`${content === HOLD ? "hold" : "rest"}${rows}`));
      return this.patterns.push({ cells: Array<number>(rows).fill(HOLD).fill(content, 0, 1) }) - 1;
    }
    const notes = content.steps.slice(0, rows).map((step) => noteInLane(step, lane));
    const cells = notes.map(({ cell }) => cell);
    const isEven = notes.every(({ velocity }) => velocity === FULL);
    this.names.push(this.unique.take(content.name));
    return this.patterns.push(isEven ? { cells } : { cells, velocities: notes.map(({ velocity }) => velocity) }) - 1;
  }

  private count(cells: number, origin: Origin): void {
    this.cellCount += cells;
    checkLimit("cells", this.cellCount, origin);
  }
}
