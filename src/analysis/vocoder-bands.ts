// The vocoder's filter bank: eight-pole Butterworth band-passes, each a semitone wide.
import { SAMPLE_RATE } from "../units/kit/machine.ts";

export const BAND_COUNT = 64;

const HALF_SEMITONE = 2 ** (1 / 24);
/** The angles of the four-pole low-pass prototype's poles. Each becomes one section. */
const POLE_ANGLES = [5, 7, 9, 11].map((eighths) => (eighths * Math.PI) / 8);
/** An offset too small to measure, which keeps the filters out of the slow denormal numbers in silence. */
const TRICKLE = 1e-20;
const FADE_FRAMES = 0.02 * SAMPLE_RATE;

export interface Band {
  readonly key: number;
  readonly hertz: number;
  readonly widthHertz: number;
}

export function bandAt(key: number): Band {
  const hertz = 440 * 2 ** ((key - 69) / 12);
  return { key, hertz, widthHertz: hertz * (HALF_SEMITONE - 1 / HALF_SEMITONE) };
}

/** `gain·(1 - z⁻²) / (1 + a1·z⁻¹ + a2·z⁻²)`. */
interface Section {
  readonly gain: number;
  readonly a1: number;
  readonly a2: number;
}

function sectionsOf({ hertz }: Band): Section[] {
  const [low, high] = [hertz / HALF_SEMITONE, hertz * HALF_SEMITONE].map((edge) =>
    Math.tan((Math.PI * edge) / SAMPLE_RATE),
  );
  const width = high - low;
  return POLE_ANGLES.map((angle) => {
    // The band-pass pole is `p + i·√(low·high - p²)`, where p is the prototype's times half the width.
    const [real, imaginary] = [(width / 2) * Math.cos(angle), (width / 2) * Math.sin(angle)];
    const [underReal, underImaginary] = [low * high - real ** 2 + imaginary ** 2, -2 * real * imaginary];
    const [size, turn] = [Math.hypot(underReal, underImaginary) ** 0.5, Math.atan2(underImaginary, underReal) / 2];
    const [poleReal, poleImaginary] = [real - size * Math.sin(turn), imaginary + size * Math.cos(turn)];
    // The bilinear transform of `width·s / (s² + damping·s + square)`.
    const [damping, square] = [-2 * poleReal, poleReal ** 2 + poleImaginary ** 2];
    const a0 = 1 + damping + square;
    return { gain: width / a0, a1: (2 * (square - 1)) / a0, a2: (1 - damping + square) / a0 };
  });
}

function filterInPlace(signal: Float64Array, { gain, a1, a2 }: Section): void {
  let last = 0;
  let beforeLast = 0;
  for (let frame = 0; frame < signal.length; frame++) {
    const inner = signal[frame] + TRICKLE - a1 * last - a2 * beforeLast;
    signal[frame] = gain * (inner - beforeLast);
    beforeLast = last;
    last = inner;
  }
}

/** Where a recording is cut there is a click, in every band, that is no part of its sound. */
function fadeEnds(signal: Float64Array): void {
  const frames = Math.min(FADE_FRAMES, signal.length >> 1);
  for (let frame = 0; frame < frames; frame++) {
    const gain = Math.sin((Math.PI * frame) / (2 * frames)) ** 2;
    signal[frame] *= gain;
    signal[signal.length - 1 - frame] *= gain;
  }
}

/** A band's group delay at its centre. The narrower the band, the longer it is. */
function delaySeconds({ widthHertz }: Band): number {
  return -POLE_ANGLES.reduce((sum, angle) => sum + Math.cos(angle), 0) / (Math.PI * widthHertz);
}

/** For each band, its amplitude in a window around each of `times`, in seconds. */
export function bandLevels(
  sound: Float32Array,
  bands: readonly Band[],
  times: readonly number[],
  windowSeconds: number,
): Float64Array[] {
  const latest = times.reduce((a, b) => Math.max(a, b)) + windowSeconds + Math.max(...bands.map(delaySeconds));
  const signal = new Float64Array(Math.max(Math.ceil(latest * SAMPLE_RATE), sound.length));
  const windowFrames = Math.round(windowSeconds * SAMPLE_RATE);
  return bands.map((band) => {
    signal.fill(0, sound.length).set(sound);
    fadeEnds(signal.subarray(0, sound.length));
    for (const section of sectionsOf(band)) filterInPlace(signal, section);
    // As a running sum of energy, any window takes one subtraction.
    for (let frame = 0, sum = 0; frame < signal.length; frame++) {
      sum += signal[frame] * signal[frame];
      signal[frame] = sum;
    }
    return Float64Array.from(times, (time) => {
      const start = Math.round((time + delaySeconds(band)) * SAMPLE_RATE - windowFrames / 2);
      const energy = (signal[start + windowFrames] ?? 0) - (start < 0 ? 0 : signal[start]);
      return Math.sqrt((2 * Math.max(energy, 0)) / windowFrames);
    });
  });
}
