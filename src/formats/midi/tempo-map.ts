// Converts between a song's beats and its seconds. A beat is a quarter note.
import { clamp } from "../../units/kit/math.ts";
import { BPM_RANGE, DEFAULT_BPM } from "../../vm/program/program.ts";

export interface TempoChange {
  readonly beat: number;
  readonly time: number;
  readonly bpm: number;
}

/** A file gives whole microseconds a beat. This is the shortest decimal that comes to the same. */
function roundBpm(bpm: number): number {
  const choices = [0, 1, 2, 3, 4, 5].map((digits) => Number(bpm.toFixed(digits)));
  return choices.find((choice) => Math.abs(60e6 / choice - 60e6 / bpm) < 1) ?? bpm;
}

export class TempoMap {
  /** In order, each at a place of its own and with a tempo that differs from the one before. */
  readonly changes: TempoChange[];

  constructor(bpm = DEFAULT_BPM) {
    this.changes = [{ beat: 0, time: 0, bpm }];
  }

  /** Changes must come in order of time. */
  add(change: TempoChange): void {
    if (change.time === this.changes.at(-1)?.time) this.changes.pop();
    if (change.bpm !== this.changes.at(-1)?.bpm) this.changes.push(change);
  }

  beatAt(seconds: number): number {
    const { beat, time, bpm } = this.inForce("time", seconds);
    return beat + ((seconds - time) * bpm) / 60;
  }

  timeAt(beats: number): number {
    const { beat, time, bpm } = this.inForce("beat", beats);
    return time + ((beats - beat) * 60) / bpm;
  }

  /** The median tempo of the beats between two times. A fermata lasts long, but has few beats and so little say. */
  usualBpm(from: number, to: number): number {
    const [first, last] = [this.beatAt(from), this.beatAt(to)];
    const spans = this.changes.map(({ beat, bpm }, index) => ({
      bpm,
      beats: Math.max(Math.min(this.changes[index + 1]?.beat ?? last, last) - Math.max(beat, first), 0),
    }));
    let counted = 0;
    for (const { bpm, beats } of spans.sort((a, b) => a.bpm - b.bpm)) {
      counted += beats;
      if (counted > (last - first) / 2) return bpm;
    }
    return this.inForce("time", from).bpm;
  }

  /** With tempos that a program can hold. If there are too many, each run of them becomes its mean. */
  simplified(mostChanges: number): TempoMap {
    const stride = Math.ceil(this.changes.length / (mostChanges - 1));
    const kept = this.changes.filter((_, index) => index % stride === 0 || index === this.changes.length - 1);
    const result = new TempoMap();
    kept.forEach(({ beat, time, bpm }, index) => {
      const next = kept[index + 1];
      const mean = next && stride > 1 ? (60 * (next.beat - beat)) / (next.time - time) : bpm;
      result.add({ beat, time: result.timeAt(beat), bpm: clamp(roundBpm(mean), BPM_RANGE.min, BPM_RANGE.max) });
    });
    return result;
  }

  private inForce(axis: "beat" | "time", place: number): TempoChange {
    let [low, high] = [0, this.changes.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.changes[middle][axis] <= place) low = middle;
      else high = middle - 1;
    }
    return this.changes[low];
  }
}
