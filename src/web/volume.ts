// The worklet's last stage: the gain with its fades, and the short fade around a pause.

const PAUSE_FADE_SECONDS = 0.02;

export class Volume {
  isPaused = false;
  private pauseGain = 1;
  private from: number;
  private to: number;
  private fadeFrames = 0;
  private fadeDone = 0;

  constructor(
    gain: number,
    private readonly rate: number,
  ) {
    this.from = gain;
    this.to = gain;
  }

  /** Whether it is paused and has faded out, so that the music can hold its place. */
  get isShut(): boolean {
    return this.isPaused && !this.pauseGain;
  }

  get isFading(): boolean {
    return this.fadeDone < this.fadeFrames;
  }

  /** The power follows half a cosine, so a fade in and a fade out add up to a steady loudness. */
  private get gain(): number {
    if (!this.isFading) return this.to;
    const share = (1 - Math.cos((Math.PI * this.fadeDone) / this.fadeFrames)) / 2;
    return Math.sqrt((1 - share) * this.from ** 2 + share * this.to ** 2);
  }

  setPaused(isPaused: boolean, isAtOnce: boolean): void {
    this.isPaused = isPaused;
    if (isAtOnce) this.pauseGain = isPaused ? 0 : 1;
  }

  /** From the gain that it has now. */
  fadeTo(gain: number, seconds: number): void {
    this.from = this.gain;
    this.to = gain;
    this.fadeFrames = Math.round(seconds * this.rate);
    this.fadeDone = 0;
  }

  apply(left: Float32Array, right: Float32Array): void {
    if (!this.isPaused && this.pauseGain === 1 && !this.isFading && this.to === 1) return;
    const step = (this.isPaused ? -1 : 1) / (PAUSE_FADE_SECONDS * this.rate);
    for (let frame = 0; frame < left.length; frame++) {
      this.pauseGain = Math.min(Math.max(this.pauseGain + step, 0), 1);
      const gain = this.pauseGain * this.gain;
      left[frame] *= gain;
      right[frame] *= gain;
      if (this.isFading) this.fadeDone += 1;
    }
  }
}
