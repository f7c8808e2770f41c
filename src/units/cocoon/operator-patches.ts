// Modnet's meta-algorithms. Each fills in one operator of a patch from two parameters, x and y, from 0 to 1.

import type { Cells } from "../kit/fields.ts";
import { draw } from "../kit/hash.ts";
import { exp2, power } from "../kit/math.ts";

export const OPERATOR_COUNT = 16;

// An operator is its column of each matrix, by the modulator's number, then its frequency and its share of the output.
/** In radians. */
export const FM = 0;
export const AM = OPERATOR_COUNT;
export const RATIO = 2 * OPERATOR_COUNT;
export const SHARE = RATIO + 1;
export const OPERATOR_SIZE = SHARE + 1;

export const ALGORITHMS = {
  waving_chord: 0,
  noise: 1,
  brass: 2,
  bell: 3,
  organ: 4,
  tines: 5,
  stack: 6,
  choir: 7,
  cluster: 8,
  throb: 9,
  written: 10,
};

/** The size of the network that holds `count` operators. It is a power of two, so that a mask wraps an index. */
export function networkSize(count: number): number {
  return count > 8 ? OPERATOR_COUNT : count > 4 ? 8 : count > 2 ? 4 : 2;
}

/** Whether an operator hears only itself and the one half the network away, so that the rest of its columns can be skipped. */
function isPaired(algorithm: number): boolean {
  return (
    algorithm === ALGORITHMS.waving_chord ||
    algorithm === ALGORITHMS.brass ||
    algorithm === ALGORITHMS.bell ||
    algorithm === ALGORITHMS.organ
  );
}

/** How far apart the modulators of one operator can be, on the way between two patches. */
export function modulatorSpacing(first: number, second: number, size: number): number {
  return isPaired(first) && isPaired(second) ? size / 2 : 1;
}

/** Whether a patch of `count` operators has this one. Where carriers and modulators are two halves, both are cut short. */
export function isPresent(algorithm: number, index: number, count: number): boolean {
  const half = networkSize(count) / 2;
  if (!isPaired(algorithm) || algorithm === ALGORITHMS.organ) return index < count;
  return (index < half ? 2 * index : 2 * (index - half) + 1) < count;
}

/** The same scatter in every program, so that a patch does not depend on the seed. */
function scatter(index: number): number {
  return draw(1, index);
}

const CHORD = [1, 1.5, 2, 3, 4, 4.5, 4.8, 6];

/** Eight tones, each swelling under a slow operator of its own. x adds the upper tones, and y depth and edge. */
function wavingChord(operator: Cells, index: number, size: number, x: number, y: number): void {
  const half = size / 2;
  if (index < half) {
    operator[RATIO] = CHORD[index];
    operator[SHARE] = 0.2 * exp2(index * (0.8 * x - 1));
    operator[AM + half + index] = y;
    operator[FM + index] = 0.35 * y;
  } else {
    operator[RATIO] = 0.001 + 0.005 * scatter(index);
  }
}

/** Everything modulates everything. x spreads the frequencies, and y goes from clangour to hiss. */
function noisePatch(operator: Cells, index: number, size: number, x: number, y: number): void {
  operator[RATIO] = exp2((1 + 5 * x) * scatter(index));
  operator[SHARE] = 0.1;
  for (let from = 0; from < size; from++) {
    operator[FM + from] = 3 * y * (scatter(OPERATOR_COUNT * index + from) - 0.5);
    operator[AM + from] = 0.1 * y;
  }
}

/** A section of eight players, each a 1:1 pair. x is how hard they blow, and y brings in the octave and fifth. */
function brass(operator: Cells, index: number, size: number, x: number, y: number): void {
  const half = size / 2;
  const player = index & (half - 1);
  operator[RATIO] = player < 4 ? 1 : player < 6 ? 2 : 1.5;
  if (index < half) {
    operator[SHARE] = player < 4 ? 0.2 : 0.15 * y;
    operator[FM + half + index] = 0.5 + 3.5 * x;
  } else {
    operator[FM + index] = x;
  }
}

/** Stretched partials in inharmonic pairs. x stretches them, and y makes them clang. */
function bell(operator: Cells, index: number, size: number, x: number, y: number): void {
  const half = size / 2;
  operator[RATIO] = power(1 + (index & (half - 1)), 1.1 + 0.5 * x) * (index < half ? 1 : Math.SQRT2);
  if (index >= half) return;
  operator[SHARE] = 0.5 / (2 + index);
  operator[FM + half + index] = 2 * y;
}

/** Sixteen drawbars, and no modulation. x brightens it, and y brings in the even harmonics. */
function organ(operator: Cells, index: number, x: number, y: number): void {
  operator[RATIO] = index + 1;
  operator[SHARE] = (index & 1 ? y : 1) * (0.6 - 0.4 * x) * power(index + 1, 1.8 * x - 2.2);
}

/** An electric piano: soft pairs under a high metallic one. x is the bark and y the tine. */
function tines(operator: Cells, index: number, x: number, y: number): void {
  const role = index & 3;
  operator[RATIO] = role === 3 ? 14 : 1;
  if (role & 1) return;
  operator[SHARE] = 0.11;
  operator[FM + index + 1] = role ? 1.5 * y : 2 * x;
}

/** One long chain, heard at both ends of its first link. x is the depth of each link, and y spreads the ratios. */
function stack(operator: Cells, index: number, size: number, x: number, y: number): void {
  operator[RATIO] = index ? 0.5 + Math.floor(1 + 6 * y * scatter(index)) : 1;
  operator[SHARE] = index < 2 ? 0.35 : 0;
  operator[FM + ((index + 1) & (size - 1))] = 2.2 * x;
}

/**
 * Harmonics under two formants, which x and y move, with vibrato from the last operator.
 * Their frequencies are divided by `pitch`, so that they stay put when the patch is played that much higher.
 */
function choir(operator: Cells, index: number, size: number, x: number, y: number, pitch: number): void {
  const harmonic = index + 1;
  const low = harmonic - (2 + 4 * x) / pitch;
  const high = harmonic - (7 + 7 * y) / pitch;
  const isVibrato = harmonic === size;
  operator[RATIO] = isVibrato ? 0.04 / pitch : harmonic;
  operator[SHARE] = isVibrato ? 0 : 0.3 / (1 + low * low) + 0.15 / (1 + high * high);
  operator[FM + size - 1] = isVibrato ? 0 : 0.2 * harmonic;
}

/** Sixteen close tones that beat. x widens them to an octave, and y rings each with its neighbour. */
function cluster(operator: Cells, index: number, size: number, x: number, y: number): void {
  operator[RATIO] = 2 * exp2((0.02 + x) * (scatter(index) - 0.5));
  operator[SHARE] = 0.085;
  operator[AM + ((index + 1) & (size - 1))] = y;
}

/** Odd harmonics, each pulsing at a multiple of one beat. x is the speed, and y the depth and the bite. */
function throb(operator: Cells, index: number, size: number, x: number, y: number): void {
  const half = size / 2;
  if (index < half) {
    operator[RATIO] = 2 * index + 1;
    operator[SHARE] = 0.4 / (3 + index);
    operator[AM + half + index] = y;
    operator[FM] = y * index * 0.25;
  } else {
    operator[RATIO] = (index - half + 1) * (0.004 + 0.03 * x);
  }
}

export function generateOperator(
  operator: Cells,
  index: number,
  size: number,
  algorithm: number,
  x: number,
  y: number,
  pitch: number,
): void {
  if (algorithm === ALGORITHMS.waving_chord) wavingChord(operator, index, size, x, y);
  if (algorithm === ALGORITHMS.noise) noisePatch(operator, index, size, x, y);
  if (algorithm === ALGORITHMS.brass) brass(operator, index, size, x, y);
  if (algorithm === ALGORITHMS.bell) bell(operator, index, size, x, y);
  if (algorithm === ALGORITHMS.organ) organ(operator, index, x, y);
  if (algorithm === ALGORITHMS.tines) tines(operator, index, x, y);
  if (algorithm === ALGORITHMS.stack) stack(operator, index, size, x, y);
  if (algorithm === ALGORITHMS.choir) choir(operator, index, size, x, y, pitch);
  if (algorithm === ALGORITHMS.cluster) cluster(operator, index, size, x, y);
  if (algorithm === ALGORITHMS.throb) throb(operator, index, size, x, y);
}

/** A matrix is square, with a row and a column for each ratio, or it is a single 0. */
function entryOf(matrix: readonly number[], size: number, row: number, column: number): number {
  return matrix.length === size * size ? matrix[row * size + column] : 0;
}

export function copyOperator(
  operator: Cells,
  index: number,
  ratios: readonly number[],
  fm: readonly number[],
  am: readonly number[],
): void {
  if (index >= ratios.length) return;
  for (let from = 0; from < ratios.length; from++) {
    operator[FM + from] = entryOf(fm, ratios.length, from, index);
    operator[from === index ? SHARE : AM + from] = entryOf(am, ratios.length, from, index);
  }
  operator[RATIO] = ratios[index];
}
