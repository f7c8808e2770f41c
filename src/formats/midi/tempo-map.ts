// Converts between a song's beats and its seconds. A beat is a quarter note.
import { DEFAULT_BPM } from "../../vm/program/program.ts";

export interface TempoChange {
  readonly beat: number;
  readonly time: number;
  readonly bpm: number;
}

export class TempoMap {
  /** In order, each at a place of its own and with a tempo that differs from the one before. */
  readonly changes: TempoChange[] = [{ beat: 0, time: 0, bpm: DEFAULT_BPM }];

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
