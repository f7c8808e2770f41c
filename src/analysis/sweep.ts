// Levels along a render in which a control goes from 0 to 1.
import { Meter } from "./meter.ts";

export interface SweepPart {
  /** The control's values at its two ends. */
  readonly from: number;
  readonly to: number;
  readonly peak: number;
  /** In LUFS. */
  readonly loudness: number;
}

const MOST_PARTS = 20;

export class SweepMeter {
  private readonly meters: Meter[];
  private frames = 0;

  constructor(
    private readonly totalFrames: number,
    rate: number,
  ) {
    // Loudness needs 0.4 seconds.
    const count = [MOST_PARTS, 10, 5, 2].find((parts) => totalFrames / parts >= rate / 2) ?? 1;
    this.meters = Array.from({ length: count }, () => new Meter(rate));
  }

  get parts(): SweepPart[] {
    const count = this.meters.length;
    return this.meters.map(({ peak, loudness }, at) => ({ from: at / count, to: (at + 1) / count, peak, loudness }));
  }

  add(audio: Float32Array): void {
    const edge = (part: number): number =>
      2 * Math.max(0, Math.round((part * this.totalFrames) / this.meters.length) - this.frames);
    for (const [part, meter] of this.meters.entries()) meter.add(audio.subarray(edge(part), edge(part + 1)));
    this.frames += audio.length / 2;
  }
}
