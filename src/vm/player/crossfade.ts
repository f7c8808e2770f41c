// Fades from what the old program would have played to what the new one plays.
import { mix } from "../../units/kit/math.ts";
import type { TypedCells } from "../machine/views.ts";

export const CROSSFADE_FRAMES = 1024;

/** A delay line of the old program, and the one that took over its contents. */
export interface LinePair {
  readonly old: TypedCells;
  readonly next: TypedCells;
}

export class Crossfade {
  private done = 0;
  private readonly lines: readonly LinePair[];

  /** The old program has run ahead through the whole fade, from the machine's frame `start`. */
  constructor(
    private readonly oldAudio: Float32Array,
    lines: readonly LinePair[],
    private readonly start: number,
  ) {
    // The old program has already overwritten the start of a shorter line, whose echo comes within the fade anyway.
    this.lines = lines.filter(({ old }) => old.length >= CROSSFADE_FRAMES);
  }

  /** Returns whether the fade is over. What enters delay lines is faded too, or the edit would come back as a click. */
  apply(block: TypedCells, frames: number): boolean {
    for (let frame = 0; frame < frames && this.done < CROSSFADE_FRAMES; frame++, this.done++) {
      const x = this.done / CROSSFADE_FRAMES;
      const share = x * x * (3 - 2 * x);
      for (let side = 0; side < 2; side++) {
        block[2 * frame + side] = mix(this.oldAudio[2 * this.done + side], block[2 * frame + side], share);
      }
      for (let index = 0; index < this.lines.length; index++) {
        const { old, next } = this.lines[index];
        const at = (this.start + this.done) & (old.length - 1);
        next[at] = mix(old[at], next[at], share);
      }
    }
    return this.done === CROSSFADE_FRAMES;
  }
}
