// A level as a bar, from -60 dB to full scale.
import { toDecibels } from "../../units/kit/scales.ts";

const FLOOR_DECIBELS = -60;

export function showLevel(bar: HTMLElement, peak: number): void {
  const share = Math.min(Math.max(1 - toDecibels(peak) / FLOOR_DECIBELS, 0), 1);
  bar.style.clipPath = `inset(0 ${(100 * (1 - share)).toFixed(1)}% 0 0)`;
}
