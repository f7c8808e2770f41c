// Small pieces of signal processing that several units are made of.
import { type Cells, type Field, line } from "./fields.ts";
import { BANK_GUARD, SAMPLE_RATE } from "./machine.ts";
import { exp2, mix, sinTurns } from "./math.ts";

/** The gain of the right side at constant power, for a position from -1 to 1. */
export function panGain(position: number): number {
  return sinTurns((position + 1) / 8);
}

/** Where the member `index` of `count` stands, evenly spaced between -1 and 1. */
export function fanOut(index: number, count: number): number {
  return count > 1 ? (2 * index) / (count - 1) - 1 : 0;
}

/** The share of the way to its input that a one-pole low-pass moves each frame. */
export function onePoleStep(hertz: number): number {
  return 1 - exp2(hertz * ((-2 * Math.PI) / Math.LN2 / SAMPLE_RATE));
}

/** The gain of a trapezoidal integrator that puts a filter's corner exactly at `hertz`. */
export function prewarp(hertz: number): number {
  const turns = hertz * (0.5 / SAMPLE_RATE);
  return sinTurns(turns) / sinTurns(0.25 - turns);
}

/** What is left after some frames of something that falls by 60 dB in `seconds`. */
export function decayOver(frames: number, seconds: number): number {
  return exp2((frames * ((-3 * Math.LN10) / Math.LN2 / SAMPLE_RATE)) / seconds);
}

/** Room to read between frames. */
export const LINE_MARGIN = 4;

export function delayLine(frames: number): Field<Cells> {
  return line(frames + LINE_MARGIN);
}

export function writeLine(line: Cells, now: number, signal: number): void {
  line[now & (line.length - 1)] = signal;
}

export function tapLine(line: Cells, now: number, frames: number): number {
  return line[(now - frames) & (line.length - 1)];
}

/** Between frames, by a straight line. */
export function readLine(line: Cells, now: number, frames: number): number {
  const whole = frames | 0;
  return mix(tapLine(line, now, whole), tapLine(line, now, whole + 1), frames - whole);
}

/** Schroeder's all-pass, given what its line returns. */
export function throughAllpass(line: Cells, now: number, input: number, delayed: number, gain: number): number {
  const entering = input + gain * delayed;
  writeLine(line, now, entering);
  return delayed - gain * entering;
}

/** The bank is a loop, so every position is inside it. */
export function readBank(bank: Cells, position: number): number {
  const frames = bank.length - BANK_GUARD;
  const inside = Math.abs(position - frames * Math.floor(position * (1 / frames)));
  const whole = inside | 0;
  return mix(bank[whole], bank[whole + 1], inside - whole);
}

/** A wave from -1 to 1 over a phase from 0 to 1, not band-limited. */
export const PLAIN_WAVE = { sine: 0, triangle: 1, saw: 2, square: 3 };

export function plainWave(type: number, phase: number): number {
  if (type === PLAIN_WAVE.sine) return sinTurns(phase);
  if (type === PLAIN_WAVE.triangle) return 1 - Math.abs(phase < 0.75 ? 4 * phase - 1 : 4 * phase - 5);
  if (type === PLAIN_WAVE.saw) return 2 * phase - 1;
  return phase < 0.5 ? 1 : -1;
}

/** PolyBLEP (Välimäki and Huovilainen, 2007): what rounds off a step of 1 at phase 0, over a frame on each side. */
export function stepResidual(phase: number, step: number): number {
  if (phase < step) {
    const t = phase / step;
    return t - (t * t) / 2 - 0.5;
  }
  if (phase <= 1 - step) return 0;
  const t = (phase - 1) / step;
  return (t * t) / 2 + t + 0.5;
}
