// What stands between a patch and the speakers. It changes nothing that is within full scale.

export const LIMITER_NAME = "instar-safety-limiter";

/** Peaks are held to full scale. Past this peak the patch has probably run away, and the ceiling falls further. */
const RUNAWAY_PEAK = 4;
const RUNAWAY_CEILING = 0.25;
const RELEASE_SECONDS = 0.3;

export class SafetyLimiter {
  /** Each side's peak before limiting. Whoever reads them resets them. */
  readonly peaks = [0, 0];
  private envelope = 0;
  private readonly release: number;

  constructor(rate: number) {
    this.release = Math.exp(-1 / (RELEASE_SECONDS * rate));
  }

  process(input: readonly Float32Array[], output: readonly Float32Array[]): void {
    for (let frame = 0; frame < output[0].length; frame++) {
      this.envelope *= this.release;
      for (let side = 0; side < input.length; side++) {
        const sample = input[side][frame];
        output[side][frame] = Number.isFinite(sample) ? sample : 0;
        this.peaks[side] = Math.max(this.peaks[side], Math.abs(output[side][frame]));
        this.envelope = Math.max(this.envelope, Math.abs(output[side][frame]));
      }
      if (this.envelope <= 1) continue;
      const ceiling = Math.max(Math.min(RUNAWAY_PEAK / this.envelope, 1), RUNAWAY_CEILING);
      for (let side = 0; side < input.length; side++) output[side][frame] *= ceiling / this.envelope;
      // Without this cap, recovering from the largest float would take half a minute.
      this.envelope = Math.min(this.envelope, 1000);
    }
  }
}
